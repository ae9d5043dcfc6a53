import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { Client, failingFrom, newWorkspace, request } from '../../test/harness/client'
import { operations } from '../../test/harness/contract'
import { logLines } from '../../test/harness/log'
import { app } from '../app'

const MB = 1024 * 1024

function sendRaw(ws, path, body, headers = { 'Content-Type': 'application/json' }) {
  return request(path, { method: 'POST', body, headers: { Authorization: `Bearer ${ws.token}`, ...headers } })
}

const bytes = (text) => new TextEncoder().encode(text)

describe('errors', () => {
  it.each([
    ['GET', '/nowhere'],
    ['PUT', '/api/tags'],
    ['OPTIONS', '/api/tags'],
  ])('has the error shape for %s %s', async (method, path) => {
    const { status, body, headers } = await request(path, { method })
    expect([status, body]).toEqual([404, { code: 'NOT_FOUND', message: expect.stringContaining('/api/docs') }])
    expect(headers.get('X-Request-Id')).toMatch(/^[0-9a-f-]{36}$/)
  })

  it('tells neither the caller nor the log what an unexpected error says', async () => {
    const ws = await newWorkspace()
    const DB = failingFrom(2, 'D1_ERROR: near "SELECT"\nwith ana@example.com: SQLITE_ERROR')
    const { status, body, headers } = await ws.with({ DB }).get('/api/tags')
    expect([status, body.code]).toEqual([500, 'INTERNAL_ERROR'])
    expect(body.message).toContain(headers.get('X-Request-Id'))
    expect(JSON.parse(logLines.at(-1))).toMatchObject({ level: 'error', error: { code: 'SQLITE_ERROR' } })
    expect(body.message + logLines.join()).not.toMatch(/SELECT|ana@/)
  })

  it.each([
    ['D1_ERROR: D1 DB is overloaded. Too many requests queued.', 'busy'],
    ['D1_ERROR: no such table: api_keys: SQLITE_ERROR', 'wrangler d1 migrations apply'],
    ['Too many API requests by single worker invocation.', 'Ask for less'],
    ['D1_ERROR: Exceeded maximum DB size', 'size limit'],
  ])('answers 503 for %j', async (message, advice) => {
    const { status, body, headers } = await (await newWorkspace())
      .with({ DB: failingFrom(1, message) })
      .get('/api/tags')
    expect([status, headers.get('Retry-After'), body.message]).toEqual([503, '1', expect.stringContaining(advice)])
  })

  it('is healthy only with every migration applied', async () => {
    expect((await request('/health')).body).toEqual({ status: 'ok' })
    await env.DB.exec("UPDATE d1_migrations SET name = '_' || name")
    const { status } = await request('/health')
    await env.DB.exec('UPDATE d1_migrations SET name = substr(name, 2)')
    expect(status).toBe(503)
  })
})

describe('bodies', () => {
  it.each([
    ['malformed JSON', '{"name": '],
    ['nothing', ''],
    ['null', 'null'],
    ['Latin-1', new Uint8Array([...bytes('{"name":"'), 0xe9, ...bytes('"}')])],
  ])('refuses %s', async (_, body) => {
    expect((await sendRaw(await newWorkspace(), '/api/tags', body)).body.code).toBe('VALIDATION_ERROR')
  })

  it('takes a byte-order mark and a charset', async () => {
    const headers = { 'Content-Type': 'Application/JSON; charset=utf-8' }
    expect((await sendRaw(await newWorkspace(), '/api/tags', '\ufeff{"name":"é"}', headers)).body.name).toBe('é')
  })

  it.each([
    undefined,
    'text/plain',
    'application/x-www-form-urlencoded',
    'application/jsonp',
    'application/json, text/plain',
  ])('never reads a body of type %s as {}', async (type) => {
    const ws = await newWorkspace()
    const path = `/api/tags/${(await ws.tag('vip')).id}`
    const headers = { Authorization: `Bearer ${ws.token}`, ...(type && { 'Content-Type': type }) }
    for (const body of [bytes('{"name":"new"}'), undefined]) {
      expect((await request(path, { method: 'PATCH', headers, body })).status).toBe(415)
    }
  })

  it.each([
    ['/api/tags', '{"name":"a"}', MB, 201],
    ['/api/contacts/bulk', '{"contacts":[]}', 10 * MB, 200],
  ])('limits the body of %s, however it is sent', async (path, json, limit, success) => {
    const ws = await newWorkspace()
    expect((await sendRaw(ws, path, json.padEnd(limit))).status).toBe(success)
    for (const type of ['application/json', 'text/plain']) {
      for (const length of [undefined, '10', String(limit + 1)]) {
        const headers = { 'Content-Type': type, ...(length && { 'Content-Length': length }) }
        expect((await sendRaw(ws, path, new Blob([json.padEnd(limit + 1)]).stream(), headers)).status).toBe(413)
      }
    }
  })

  it('stops reading a body that has no end', async () => {
    const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(65_536)) })
    expect((await sendRaw(await newWorkspace(), '/api/tags', endless)).status).toBe(413)
  })

  it('limits nesting and the number of values, but not brackets in text', async () => {
    const ws = await newWorkspace()
    const send = async (value) => {
      const contact = `{"email":"${crypto.randomUUID()}@example.com","custom_fields":{"a":${value}}}`
      return (await sendRaw(ws, '/api/contacts/bulk', `{"contacts":[${contact}]}`)).body
    }
    const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth)
    const list = (length, item) => `[${Array(length).fill(item)}]`
    expect((await send(nested(28))).created).toBe(1)
    expect((await send(`"\\"${nested(99)}\\\\"`)).created).toBe(1)
    expect((await send(nested(29))).message).toContain('32 levels')
    expect((await send(nested(400_000))).message).toContain('32 levels')
    expect((await send(list(20_001, 0))).message).toContain('20000 values')
    expect((await send(list(1000, list(1000, 0)))).message).toContain('500000 values')
  })

  it('refuses a body on a route that takes none', async () => {
    const ws = await newWorkspace()
    const path = `/api/tags/${(await ws.tag('vip')).id}`
    expect((await ws.send('DELETE', path, { dry_run: true })).status).toBe(400)
    expect((await ws.send('DELETE', path, {})).status).toBe(204)
  })
})

describe('headers', () => {
  it('shows a known caller the cost, of a failure too', async () => {
    const ws = await newWorkspace()
    const timing = async (client, path) => (await client.get(path)).headers.get('Server-Timing')
    expect(await timing(ws, '/api/contacts?untagged=true')).toMatch(
      /^db;dur=[\d.]+;desc="calls=\d read=\d+ written=0", count;desc="miss"$/,
    )
    expect(await timing(ws, '/api/tags?typo=1')).toMatch(/^db;dur=[\d.]+;desc="calls=1 read=\d written=0"$/)
    expect(await timing(new Client('tb_wrong'), '/api/tags')).toBeNull()
  })

  it('sets secure headers', async () => {
    expect(Object.fromEntries((await request('/api/tags')).headers)).toMatchObject({
      'cache-control': 'no-store',
      'content-security-policy': expect.stringContaining("default-src 'none'"),
      'strict-transport-security': expect.stringContaining('max-age'),
      'www-authenticate': 'Bearer',
      'x-content-type-options': 'nosniff',
    })
  })

  it.each([
    ['https://app.example.com', 'https://a.example.com, https://app.example.com/', 'https://app.example.com'],
    ['https://app.example.com.evil.example', 'https://app.example.com', null],
    ['https://app.example.com', '', null],
    ['null', undefined, null],
  ])('answers the origin %s under CORS_ORIGINS=%j', async (Origin, CORS_ORIGINS, allowed) => {
    for (const method of ['OPTIONS', 'GET']) {
      const { headers } = await request('/api/tags', { method, headers: { Origin } }, { CORS_ORIGINS })
      expect(headers.get('Access-Control-Allow-Origin')).toBe(allowed)
    }
  })
})

describe('the log', () => {
  it('has one line for a request, with its route pattern and no key or contact data', async () => {
    const ws = await newWorkspace()
    const ana = await ws.contact('ana@example.com')
    await ws.get('/api/contacts', { search: 'ana@example.com' })
    await ws.get('/ana@example.com')
    const { headers } = await ws.get(`/api/contacts/${ana.id}`)
    expect(logLines).toHaveLength(5)
    expect(JSON.parse(logLines[4])).toEqual({
      level: 'info',
      request_id: headers.get('X-Request-Id'),
      method: 'GET',
      route: '/api/contacts/:id',
      status: 200,
      ms: expect.any(Number),
      workspace_id: ws.id,
      db: { calls: 1, read: expect.any(Number), written: 0, ms: expect.any(Number), longest_ms: expect.any(Number) },
    })
    expect(logLines.join()).not.toMatch(/ana@|tb_|operator-token/)
  })
})

describe('the reference', () => {
  it('describes every route in OpenAPI 3.1', async () => {
    const { body } = await request('/openapi.json')
    expect(body.openapi).toBe('3.1.0')
    const described = operations.map(({ method, path }) => `${method} ${path.replace(/\{(\w+)\}/g, ':$1')}`)
    const served = app.routes.filter(({ method }) => method !== 'ALL').map(({ method, path }) => `${method} ${path}`)
    const ofApi = served.filter((route) => / \/(api|health|openapi)/.test(route))
    expect([...new Set(ofApi).difference(new Set(described))]).toEqual([
      'GET /openapi.json',
      'GET /api/docs',
      'GET /api/docs/style.css',
    ])
    for (const [, name] of JSON.stringify(body).matchAll(/#\/components\/schemas\/(\w+)/g)) {
      expect(body.components.schemas).toHaveProperty(name)
    }
  })

  it('shows every operation on a page that loads nothing from elsewhere', async () => {
    const { body } = await request('/api/docs')
    for (const { operationId } of operations) expect(body).toContain(`<section id="${operationId}">`)
    expect(body).not.toMatch(/<script|(href|src)="(https?:)?\/\//)
  })
})
