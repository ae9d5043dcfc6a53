import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { aroundD1, interceptD1, newWorkspace } from '../../../test/harness/client'
import { logLines } from '../../../test/harness/log'

describe('when D1 fails once', () => {
  const failing = (message) => ({
    DB: interceptD1((call) => call === 2 && Promise.reject(new Error(`D1_ERROR: ${message}`))),
  })

  it.each([
    ['Network connection lost.', 200, 'connection_lost'],
    ['D1 DB reset because its code was updated.', 200, 'code_updated'],
    ['Internal error while starting up D1 DB storage caused object to be reset.', 200, 'internal_error'],
    [
      'internal error; reference = 0a1b2c3d4e5f6g7h8i9j0k1l',
      200,
      'internal_error","reference":"0a1b2c3d4e5f6g7h8i9j0k1l',
    ],
    ['Cannot resolve D1 DB due to transient issue on remote node.', 200, 'unresolved'],
    ["Can't read from request stream because client disconnected.", 200, 'connection_lost'],
    ['D1 DB is overloaded. Requests queued for too long.', 503, 'overloaded'],
    ['D1 DB storage operation exceeded timeout which caused object to be reset.', 503, 'timeout'],
    ["D1 DB's isolate exceeded its memory limit and was reset.", 503, 'memory_limit'],
    ['D1 DB exceeded its CPU time limit and was reset.', 503, 'cpu_limit'],
  ])('with %j, a read is a %i and a write is never tried again', async (message, status, cause) => {
    const ws = await newWorkspace()
    const read = await ws.with(failing(message)).get('/api/tags')
    expect([read.status, read.cost.calls]).toEqual([status, status === 200 ? 3 : 2])
    const write = await ws.with(failing(message)).post('/api/tags', { name: 'vip' })
    expect([write.status, write.cost.calls, write.headers.get('Retry-After')]).toEqual([503, 2, '1'])
    expect(logLines.at(-1)).toContain(`"error":{"code":"UNAVAILABLE","d1":"${cause}"}`)
  })
})

describe('replicas', () => {
  /** Where each call was allowed to go: to the primary alone, or by the start of its session. */
  async function routesOf(ws, bookmark, method, path, body) {
    const starts = []
    const DB = aroundD1(env.DB, (call, start = 'primary') => starts.push(start) && call())
    await ws
      .with({ DB })
      .withHeaders(bookmark && { 'X-D1-Bookmark': bookmark })
      .send(method, path, body)
    return starts
  }

  it('may answer a read that has a bookmark, but never a key check or a write', async () => {
    const ws = await newWorkspace()
    const bookmark = (await ws.post('/api/tags', { name: 'a' })).headers.get('X-D1-Bookmark')
    expect(await routesOf(ws, bookmark, 'GET', '/api/tags')).toEqual(['primary', bookmark.split('.')[2]])
    expect(await routesOf(ws, undefined, 'GET', '/api/tags')).toEqual(['first-primary'])
    expect(await routesOf(ws, bookmark, 'POST', '/api/tags', { name: 'b' })).toEqual(['primary', 'first-primary'])
    expect(await routesOf(ws, bookmark, 'GET', '/api/keys')).toEqual(['primary', 'primary'])
  })

  it('go by no bookmark of another workspace, and refuse what is none', async () => {
    const [ws, other] = [await newWorkspace(), await newWorkspace()]
    const bookmark = (await other.get('/api/tags')).headers.get('X-D1-Bookmark')
    expect(await routesOf(ws, bookmark, 'GET', '/api/tags')).toEqual(['primary', 'first-primary'])
    expect((await ws.withHeaders({ 'X-D1-Bookmark': 'first-unconstrained' }).get('/api/tags')).status).toBe(400)
  })
})
