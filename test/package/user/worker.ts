// A user's own Worker, with Tagbook under a path.
import { Hono } from 'hono'
import { mount } from 'hono/mount'
import { app, type Bindings, scheduled } from 'tagbook'

export { JobWorkflow } from 'tagbook/worker'

const mine = new Hono<{ Bindings: Bindings }>().get('/', (c) => c.text('mine')).all('/tagbook/*', mount(app.fetch))

export default { fetch: mine.fetch, scheduled }
