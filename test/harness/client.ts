import { createExecutionContext, createScheduledController, waitOnExecutionContext } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { expect, vi } from 'vitest'
import { app } from '../../src/app'
import { openStorage } from '../../src/book/feature'
import { runStep } from '../../src/book/jobs/runner'
import { FEATURES } from '../../src/features'
import worker from '../../src/index'
import { checkContract } from './contract'
import { limited } from './production-limits'
import { SETTINGS } from './settings'

export const ADMIN_TOKEN = 'an-operator-token-of-enough-length'

export const UNKNOWN_ID = '00000000-0000-7000-8000-000000000000'

/** A Worker with a second database. */
export const TWO_DATABASES = { DB_1: env.SECOND }

export function bindingsWith(overrides) {
  return limited({ ...env, ADMIN_TOKEN, ...SETTINGS, ...overrides })
}

export async function runCron(bindings = {}, cron = '* * * * *') {
  const context = createExecutionContext()
  await worker.scheduled(createScheduledController({ cron }), bindingsWith(bindings), context)
  await waitOnExecutionContext(context)
}

/** One request through `app.request`. Every answer is checked against the OpenAPI document. */
export async function request(path, init = {}, overrides = {}) {
  const bindings = bindingsWith(overrides)
  const context = createExecutionContext()
  const response = await app.request(path, init, bindings, context)
  const { status, headers } = response
  const body = headers.get('Content-Type')?.startsWith('application/json')
    ? await response.json()
    : new TextDecoder('utf-8', { ignoreBOM: true }).decode(await response.arrayBuffer())
  await waitOnExecutionContext(context)
  checkContract(init.method ?? 'GET', path.split('?')[0], status, body)
  return { status, headers, body, cost: costOf(headers) }
}

function costOf(headers) {
  const [, calls, read, written, count] =
    /calls=(\d+) read=(\d+) written=(\d+)"(?:, count;desc="(\w+)")?/.exec(headers.get('Server-Timing')) ?? []
  return { calls: Number(calls), read: Number(read), written: Number(written), count }
}

export class Client {
  constructor(token, { headers = {}, bindings = {} } = {}) {
    Object.assign(this, { token, headers, bindings })
  }

  /** The same caller, on a Worker with other bindings. */
  with(bindings) {
    return Object.assign(new Client(), this, { bindings: { ...this.bindings, ...bindings } })
  }

  withHeaders(headers) {
    return Object.assign(new Client(), this, { headers: { ...this.headers, ...headers } })
  }

  send(method, path, body) {
    const headers = {
      ...(this.token && { Authorization: `Bearer ${this.token}` }),
      ...(body !== undefined && { 'Content-Type': 'application/json' }),
      ...this.headers,
    }
    return request(path, { method, headers, body: JSON.stringify(body) }, this.bindings)
  }

  get(path, query) {
    return this.send('GET', query ? `${path}?${new URLSearchParams(query)}` : path)
  }

  post(path, body) {
    return this.send('POST', path, body)
  }

  put(path, body) {
    return this.send('PUT', path, body)
  }

  patch(path, body) {
    return this.send('PATCH', path, body)
  }

  delete(path) {
    return this.send('DELETE', path)
  }

  async create(path, body) {
    const response = await this.post(path, body)
    expect(response.status, JSON.stringify(response.body)).toBe(201)
    return response.body
  }

  tag(name, fields) {
    return this.create('/api/tags', { name, ...fields })
  }

  contact(email, fields) {
    return this.create('/api/contacts', { email, ...fields })
  }

  field(key, type, more) {
    return this.create('/api/fields', { key, type, ...more })
  }

  segment(match, ...conditions) {
    return this.create('/api/segments', { name: 'Segment', filter: { match, conditions } })
  }

  async key(role) {
    return new Client((await this.create('/api/keys', { name: role, role })).key, { bindings: this.bindings })
  }

  /** Upserts `count` contacts, c0@example.com and up, with the fields that `fieldsOf` gives for each number. */
  async load(count, fieldsOf = () => ({})) {
    for (let start = 0; start < count; start += 1000) {
      const numbers = Array.from({ length: Math.min(1000, count - start) }, (_, i) => start + i)
      const contacts = numbers.map((n) => ({ email: `c${n}@example.com`, ...fieldsOf(n) }))
      expect((await this.post('/api/contacts/bulk', { contacts })).body.errors).toEqual([])
    }
  }

  /** Every row of a list, page by page. The total must agree with them on each page. */
  async all(path, query = {}) {
    const [rows, totals] = [[], new Set()]
    let cursor
    do {
      const { status, body } = await this.get(path, { limit: 500, ...query, ...(cursor && { cursor }) })
      expect(status, JSON.stringify(body.message)).toBe(200)
      rows.push(...body.data)
      totals.add(body.total)
      cursor = body.nextCursor
    } while (cursor)
    expect([...totals]).toEqual([query.total === false ? null : rows.length])
    return rows
  }

  /** The part before the @ of each contact that a filter selects. */
  async who(filter) {
    return (await this.all('/api/contacts', filter)).map((contact) => contact.email.split('@')[0])
  }

  async count(filter = {}) {
    return (await this.get('/api/contacts/count', filter)).body.total
  }

  /** Uploads text or bytes as the whole body, or a form as it is. */
  upload(body, query = {}, path = '/api/imports') {
    const headers = { ...(this.token && { Authorization: `Bearer ${this.token}` }), ...this.headers }
    return request(`${path}?${new URLSearchParams(query)}`, { method: 'POST', headers, body }, this.bindings)
  }

  /** An import or export once its Workflow is through with it. */
  ended(path) {
    const poll = async () => {
      const { body } = await this.get(path)
      return body.status !== 'processing' && body
    }
    return vi.waitUntil(poll, { timeout: 120_000, interval: 20 })
  }

  /** Uploads, confirms and waits. */
  async import(file, confirmation = {}, query = {}) {
    const uploaded = await this.upload(file, query)
    expect(uploaded.status, uploaded.body.message).toBe(201)
    const confirmed = await this.post(`/api/imports/${uploaded.body.id}/confirm`, confirmation)
    expect(confirmed.status, confirmed.body.message).toBe(202)
    const result = await this.ended(`/api/imports/${uploaded.body.id}`)
    const { status, total_rows, created_rows, updated_rows, skipped_rows, failed_rows } = result
    expect([status, created_rows + updated_rows + skipped_rows + failed_rows]).toEqual(['completed', total_rows])
    return result
  }

  /** The contacts without what belongs to the workspace: ids and times. */
  async contents(filter) {
    const contacts = await this.all('/api/contacts', filter)
    return contacts.map(({ id, workspace_id, avatar_url, last_interaction_at, created_at, updated_at, ...fields }) => ({
      ...fields,
      tags: tagNames(fields),
    }))
  }

  /** Goes through POST /api/check, and sums what it finds. */
  async faults(mode = 'check') {
    const sum = { counters: 0, bitmaps: 0, search: 0 }
    let cursor
    do {
      const { status, body } = await this.post('/api/check', { mode, cursor })
      expect(status, body.message).toBe(200)
      for (const kind in sum) sum[kind] += body.faults[kind]
      cursor = body.nextCursor
    } while (cursor)
    return sum
  }

  async tagIds() {
    return Object.fromEntries((await this.all('/api/tags')).map((tag) => [tag.name, tag.id]))
  }

  async tagCounts() {
    return Object.fromEntries((await this.all('/api/tags')).map((tag) => [tag.name, tag.contact_count]))
  }
}

export const operator = new Client(ADMIN_TOKEN)

/** A client with the admin key of a new workspace, whose `id` it carries. */
export async function newWorkspace(database = 'DB') {
  const bindings = database === 'DB' ? {} : TWO_DATABASES
  const { id, api_key } = await operator.with(bindings).create('/api/workspaces', { name: 'Test', database })
  return Object.assign(new Client(api_key, { bindings }), { id })
}

export function tagNames(contact) {
  return contact.tags.map((tag) => tag.name)
}

/** The real D1, with `before(n)` awaited ahead of its nth call: a place to fail, or to get in between. */
export function interceptD1(before, db = env.DB) {
  let calls = 0
  return aroundD1(db, async (call) => {
    await before(++calls)
    return call()
  })
}

/** A real D1 whose calls, those of its sessions too, go through `around(call, start of the session)`. */
export function aroundD1(db, around, start) {
  return {
    prepare: (sql) => db.prepare(sql),
    batch: (statements) => around(() => db.batch(statements), start),
    withSession: (constraint) => aroundD1(db.withSession(constraint), around, constraint),
    getBookmark: () => db.getBookmark(),
  }
}

export function failingFrom(call, message = 'D1_ERROR: Network connection lost.') {
  return interceptD1((n) => {
    if (n >= call) throw new Error(message)
  })
}

/** A JOBS binding that starts nothing, as when a Workflow is lost. The test then drives the job itself. */
export const LOST_JOBS = { create: async () => ({}) }

/** A JOBS binding that runs a job's steps at once. A real Workflow takes longer to start than a small job to run. */
export const INLINE_JOBS = {
  async create({ params }) {
    while (
      await runStep(
        openStorage(FEATURES, bindingsWith(TWO_DATABASES), () => {}),
        params,
      )
    );
  },
}

export const NO_FAULTS = { counters: 0, bitmaps: 0, search: 0 }
