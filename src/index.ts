import { app } from './app'
import { scheduled } from './cron'
import type { Bindings } from './platform/env'

export { JobWorkflow } from './workflow'

export default { fetch: app.fetch, scheduled } satisfies ExportedHandler<Bindings>
