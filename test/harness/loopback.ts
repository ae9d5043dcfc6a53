import { once } from 'node:events'
import { createServer } from 'node:http'

/** Serves on a free port until the tests end, and gives the URL. */
export async function serveOnLoopback(handler) {
  const server = createServer((request, response) => {
    // Node closes an idle connection after five seconds, and a request that workerd sends on it just then is lost.
    response.setHeader('Connection', 'close')
    handler(request, response)
  })
  await once(server.listen(0, '127.0.0.1').unref(), 'listening')
  return `http://127.0.0.1:${server.address().port}`
}
