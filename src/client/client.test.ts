import { expect, it } from 'vitest'
import { bindingsWith, newWorkspace, request } from '../../test/harness/client'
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

async function operations() {
  const { paths } = (await request('/openapi.json')).body
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, method, path })),
  )
}

const halfAnAnswer = () =>
  new Response(new ReadableStream({ pull: (stream) => stream.error(new TypeError('terminated')) }), {
    status: 201,
    headers: { 'Content-Type': 'application/json' },
  })

it.each([
  ['a network error', () => Promise.reject(new TypeError('fetch failed'))],
  ['half an answer', halfAnAnswer],
  ...[408, 429, 500, 502, 503, 504, 522].map((status) => [status, () => new Response('<h1>Bad</h1>', { status })]),
])('creates once when the answers are lost to %s', async (_, failure) => {
  const { api, ws, sent } = await connect(async (send, n) => {
    const response = await send()
    return n < 3 ? failure() : response
  })
  expect(await unwrap(api.keys.$post({ json: { name: 'Form', role: 'member' } }))).toMatchObject({ name: 'Form' })
  expect([sent.length, (await ws.all('/api/keys')).length]).toEqual([3, 2])
})

it('gives up after its retries, at once for a 501 or a long Retry-After, and never for progress', async () => {
  const tries = async (answer) => {
    const { api, sent } = await connect((send, n) => answer(n) ?? send())
    return [(await api.tags.$get({ query: {} })).status, sent.length]
  }
  expect(await tries(() => new Response('', { status: 502 }))).toEqual([502, 5])
  expect(await tries(() => new Response('', { status: 501 }))).toEqual([501, 1])
  expect(await tries(() => new Response('', { status: 429, headers: { 'Retry-After': '60' } }))).toEqual([429, 1])
  expect(
    await tries((n) => (n < 9 ? Response.json({ details: { unfinished: true } }, { status: 503 }) : undefined)),
  ).toEqual([200, 9])
})

it('knows every write that ignores its idempotency key to be safe without one', async () => {
  const keyless = (await operations()).filter(
    ({ method, parameters = [] }) =>
      method !== 'get' && !parameters.some(({ $ref }) => $ref?.endsWith('IdempotencyKey')),
  )
  // Previews change nothing, and a submission or a report counts once. Anything else must not be retried.
  expect(
    keyless
      .map(({ path }) => path)
      .filter((path) => !/\/preview$|^\/api\/automations\/.*\/dry-run$|^\/api\/intake\//.test(path)),
  ).toEqual([])
  expect(keyless.length).toBeGreaterThan(0)
})

it.each([
  ['a blob', () => new Blob(['email']), 5],
  ['a stream', () => new Blob(['email']).stream(), 1],
  ['a generator', async function* () {}, 1],
])('repeats an upload of %s only if that can be read again', async (_, body, tries) => {
  const { api, sent } = await connect(() => new Response('', { status: 500 }))
  await api.imports.$post({ query: {} }, { init: { body: body() } })
  expect(sent).toHaveLength(tries)
})

const ID = '0193d5a8-7c2e-7b61-9f04-3a1c5e8d2b47'
const REFUSED = { code: 'VALIDATION_ERROR', status: 400, requestId: null }

class Chosen {
  get tag_ids() {
    return [ID]
  }
}

it('sends no filter that would lose a part on the way', async () => {
  const { api, sent } = await connect()
  const wholes = [null, `tag_ids=${ID}`, new URLSearchParams({ tag_ids: ID }), new Map([['tag_ids', [ID]]])]
  const objects = [Promise.resolve({ tag_ids: [ID] }), new Chosen(), Object.create({ tag_ids: [ID] })]
  const lists = [[undefined], [ID, undefined], new Array(1), new Set([ID]), () => [ID], Symbol(), Number.NaN]
  const filters = [...objects, ...lists.map((not_tag_ids) => ({ not_tag_ids }))]
  const queries = [...wholes, ...filters, { tag_ids: [] }, { search: null }, { search: {} }, { tag_ids: [[]] }]
  const misplaced = [{ tag_ids: [ID] }, { json: { tag_ids: [ID] } }, Promise.resolve({ query: { tag_ids: [ID] } })]
  for (const args of [...queries.map((query) => ({ query })), ...misplaced]) {
    await expect(api.contacts.count.$get(args)).rejects.toMatchObject(REFUSED)
    await expect(paginate(api.contacts, args).next()).rejects.toMatchObject(REFUSED)
  }
  for (const filter of [...filters, new Map(), () => ({}), { toJSON() {} }, { search: new Date(Number.NaN) }]) {
    await expect(api.exports.$post({ json: { filter } })).rejects.toMatchObject(REFUSED)
  }
  const empty = { query: { tag_ids: [] } }
  expect(() => api.contacts.export.$url(empty)).toThrow('query.tag_ids: Expected at least one value')
  expect(() => api.contacts.export.$path(empty)).toThrow('query.tag_ids: Expected at least one value')
  expect(sent).toEqual([])
  await expect(unwrap(api.exports.$post({ json: { filter: empty.query } }))).rejects.toMatchObject({ status: 400 })
})

it('sends what can arrive as it was given, and leaves out what is undefined', async () => {
  const { api } = await connect()
  const json = { email: 'ana@example.com', phone: undefined, notes: null, custom_fields: { at: new Date(0), n: [1] } }
  const ana = await unwrap(api.contacts.$post({ json: { ...json, tags: ['vip'] }, query: undefined }))
  expect(ana.custom_fields).toEqual({ at: '1970-01-01T00:00:00.000Z', n: [1] })
  const query = { tag_ids: [ana.tags[0].id], search: undefined, untagged: false, limit: 1 }
  expect((await unwrap(api.contacts.$get({ query }))).total).toBe(1)
  expect([api.tags[':id'].$path(), api.tags[':id'].$url({ param: { id: ID } }).pathname]).toEqual([
    '/api/tags/:id',
    `/api/tags/${ID}`,
  ])
})

it('keeps an id to one segment of the path', async () => {
  const { api, ws } = await connect()
  const { id: contactId, tags } = await ws.contact('ana@example.com', { tags: ['vip'] })
  const tag = tags[0].id
  const paths = [`../contacts/${contactId}`, `..\\contacts\\${contactId}`, `%2e%2e/contacts/${contactId}`]
  for (const id of [
    ...paths,
    `${tag}?`,
    `${tag}#`,
    `${tag}/contacts/${contactId}`,
    '%2e%2e',
    '.\t.',
    ':contactId',
    '$&',
  ]) {
    const link = api.tags[':tagId'].contacts[':contactId'].$url({ param: { tagId: id, contactId } })
    expect(link.pathname.split('/').map(decodeURIComponent)).toEqual(['', 'api', 'tags', id, 'contacts', contactId])
    expect((await api.tags[':id'].$delete({ param: { id } })).ok).toBe(false)
  }
  for (const tagId of ['', '.', '..', undefined, null, ['..'], '\ud800']) {
    const [route, args] = [api.contacts[':id'].tags[':tagId'], { param: { id: contactId, tagId } }]
    await expect(route.$delete(args)).rejects.toMatchObject({ ...REFUSED, details: [{ path: 'param.tagId' }] })
    expect(() => route.$path(args)).toThrow('param.tagId: Expected an id')
  }
  await expect(api.contacts[':id'].$get()).rejects.toMatchObject(REFUSED)
  await expect(api.tags[paths[0]].$delete()).rejects.toMatchObject(REFUSED)
  expect((await ws.get(`/api/contacts/${contactId}`)).body.tags).toEqual(tags)
})

it('takes no id that is the name of a neighbouring route', async () => {
  const { api, sent } = await connect()
  const all = (await operations()).map(({ method, path }) => ({ method, parts: path.split('/').slice(2) }))
  const isId = (part) => part.startsWith('{')
  let neighbours = 0
  for (const { method, parts } of all) {
    for (const other of all.filter((each) => each.method === method && each.parts.length === parts.length)) {
      const isReached = parts.every((part, i) => isId(part) || part === other.parts[i])
      if (!isReached || other.parts === parts) continue
      const route = parts.reduce((client, part) => client[part.replace(/\{(\w+)\}/, ':$1')], api)
      const param = Object.fromEntries(parts.map((part, i) => [part.slice(1, -1), other.parts[i]]))
      await expect(route[`$${method}`]({ param }), other.parts.join('/')).rejects.toMatchObject(REFUSED)
      neighbours++
    }
  }
  expect([neighbours > 0, sent]).toEqual([true, []])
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
