import { expect, it } from 'vitest'
import { bindingsWith, newWorkspace } from '../../test/harness/client'
import { app } from '../app'
import { createClient, isTagbookError, paginate, unwrap } from './index'

/** A client on the real app. `network(send, n)` stands between the two, for the nth request. */
async function connect(network = (send) => send(), options = {}) {
  const ws = await newWorkspace()
  const sent = []
  const fetch = (url, init) => network(() => app.request(url, init, bindingsWith()), sent.push(init.headers))
  return {
    ws,
    sent,
    api: createClient({ url: 'http://localhost', key: ws.token, fetch, maxWaitMs: 5, ...options }).api,
  }
}

const halfAnAnswer = () =>
  new Response(new ReadableStream({ pull: (stream) => stream.error(new TypeError('terminated')) }), {
    status: 201,
    headers: { 'Content-Type': 'application/json' },
  })

it.each([
  ['a network error', () => Promise.reject(new TypeError('fetch failed'))],
  ['half an answer', halfAnAnswer],
  ...[429, 502, 503, 504].map((status) => [status, () => new Response('<h1>Bad</h1>', { status })]),
])('creates once when the answers are lost to %s', async (_, failure) => {
  const { api, ws, sent } = await connect(async (send, n) => {
    const response = await send()
    return n < 3 ? failure() : response
  })
  expect(await unwrap(api.keys.$post({ json: { name: 'Form', role: 'member' } }))).toMatchObject({ name: 'Form' })
  expect([sent.length, (await ws.all('/api/keys')).length]).toEqual([3, 2])
})

it('gives up after its retries, at once for a 500 or a long Retry-After, and never for progress', async () => {
  const tries = async (answer) => {
    const { api, sent } = await connect((send, n) => answer(n) ?? send())
    return [(await api.tags.$get({ query: {} })).status, sent.length]
  }
  expect(await tries(() => new Response('', { status: 502 }))).toEqual([502, 5])
  expect(await tries(() => new Response('', { status: 500 }))).toEqual([500, 1])
  expect(await tries(() => new Response('', { status: 429, headers: { 'Retry-After': '60' } }))).toEqual([429, 1])
  expect(
    await tries((n) => (n < 9 ? Response.json({ details: { unfinished: true } }, { status: 503 }) : undefined)),
  ).toEqual([200, 9])
})

it('stops waiting when its signal aborts', async () => {
  const controller = new AbortController()
  const { api, sent } = await connect(
    () => {
      setTimeout(() => controller.abort(new Error('Enough')))
      return new Response('', { status: 503, headers: { 'Retry-After': '50' } })
    },
    { maxWaitMs: 60_000 },
  )
  await expect(api.tags.$get({ query: {} }, { init: { signal: controller.signal } })).rejects.toThrow('Enough')
  expect(sent).toHaveLength(1)
})

it('throws typed errors', async () => {
  const { api, ws } = await connect()
  const { id } = await ws.tag('vip')
  const error = await unwrap(api.tags.$post({ json: { name: 'VIP' } })).catch((thrown) => thrown)
  expect([isTagbookError(error, 'CONFLICT'), isTagbookError(error, 'NOT_FOUND')]).toEqual([true, false])
  expect(error).toMatchObject({ status: 409, details: { existing_id: id }, requestId: expect.any(String) })
  expect(await unwrap(api.tags[':id'].$delete({ param: { id } }))).toBeUndefined()
  await expect(unwrap(new Response('<h1>', { status: 404 }))).rejects.toMatchObject({ code: 'UNEXPECTED_ANSWER' })
})

it('iterates over the pages of a list, as far as it is read', async () => {
  const { api, ws, sent } = await connect()
  await ws.load(25, (n) => ({ is_unsubscribed: n === 0 }))
  const contacts = () => paginate(api.contacts, { query: { limit: '10', is_unsubscribed: 'false' } })
  expect([(await Array.fromAsync(contacts())).length, sent.length]).toEqual([24, 3])
  for await (const _ of contacts()) break
  expect([sent.length, await Array.fromAsync(paginate(api.tags))]).toEqual([4, []])
})

it.each([
  [true, [null, '7.0.0b', '7.0.0b', '7.2.01']],
  [false, [null, null, null, null]],
])('carries the latest bookmark (replicas: %s)', async (replicas, expected) => {
  const given = ['7.0.0b', '7.0.0a', '7.2.01', '7.2.01']
  const { api, sent } = await connect((_, n) => new Response('', { headers: { 'X-D1-Bookmark': given[n - 1] } }), {
    replicas,
  })
  for (const _ of given) await api.tags.$get({ query: {} })
  expect(sent.map((headers) => headers.get('X-D1-Bookmark'))).toEqual(expected)
})
