// What `import ... from 'tagbook'` gives, to mount in a Worker of one's own.
export { type AppType, app } from './app'
export { scheduled } from './cron'
export type { Bindings } from './platform/env'
