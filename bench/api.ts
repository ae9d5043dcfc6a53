import { Agent, type IncomingMessage, request } from 'node:http'
import { text } from 'node:stream/consumers'
import type { Person, Query } from './data.ts'

const agent = new Agent({ keepAlive: true, timeout: 2000 })

export type Answer<Body> = { body: Body; ms: number; calls?: number; read?: number; written?: number; cache?: string }

export type Listed = { id: string; email: string; tags: { name: string }[] }

export type Page = { data: Listed[]; nextCursor: string | null; total: number | null }

/** One workspace of a system under test. The baselines serve Tagbook's routes, so one client fits all. */
export class Api {
  readonly name: string
  readonly url: string
  readonly key: string
  tagIds: Record<string, string> = {}
  /** The baselines know the segments by name. */
  segmentIds: Record<string, string> = {}
  private untaggedId: string | undefined

  constructor(name: string, url: string, key: string) {
    this.name = name
    this.url = url
    this.key = key
  }

  /** The time includes reading the whole body. Any failure throws. */
  async send<Body>(method: string, path: string, json?: object): Promise<Answer<Body>> {
    const body = json && JSON.stringify(json)
    const started = performance.now()
    const response = await this.open(method, path, body)
    const answer = await text(response)
    const ms = performance.now() - started
    const status = response.statusCode ?? 0
    if (status >= 300) throw new Error(`${this.name}: ${method} ${path} gave ${status} ${answer.slice(0, 300)}`)
    const timing = String(response.headers['server-timing'])
    const [calls, read, written] = /calls=(\d+) read=(\d+) written=(\d+)/.exec(timing)?.slice(1).map(Number) ?? []
    return { body: JSON.parse(answer || 'null'), ms, calls, read, written, cache: /"(hit|miss)"/.exec(timing)?.[1] }
  }

  /** Not `fetch`, which would add 2 ms to each request. */
  open(method: string, path: string, body?: string | Buffer, type = 'application/json'): Promise<IncomingMessage> {
    const headers = { Authorization: `Bearer ${this.key}`, ...(body && { 'Content-Type': type }) }
    return new Promise((resolve, reject) => {
      const sent = request(this.url + path, { method, headers, agent }, resolve)
      sent.on('error', (error) => {
        // The server closes a connection that seems idle, as after a query that has blocked it for seconds.
        if (sent.reusedSocket) resolve(this.open(method, path, body, type))
        else reject(new Error(`${this.name}: ${method} ${path} failed`, { cause: error }))
      })
      sent.end(body)
    })
  }

  async createTags(names: string[]): Promise<void> {
    for (const name of names) this.tagIds[name] = (await this.send<Listed>('POST', '/api/tags', { name })).body.id
  }

  load(contacts: Person[]): Promise<Answer<{ created: number }>> {
    return this.send('POST', '/api/contacts/bulk', { contacts })
  }

  list(query: Query, more: Record<string, string> = {}): Promise<Answer<Page>> {
    return this.send('GET', `/api/contacts?${this.parameters(query, more)}`)
  }

  count(query: Query): Promise<Answer<{ total: number }>> {
    return this.send('GET', `/api/contacts/count?${this.parameters(query, {})}`)
  }

  /** Any write keeps the next total out of KV. Changing these tags' contacts keeps their bitmaps out of the isolate. */
  async outdateCache(tags: string[]): Promise<void> {
    await this.send('PATCH', `/api/tags/${this.tagIds.t49}`, { color: crypto.randomUUID().slice(0, 20) })
    if (tags.length === 0) return
    this.untaggedId ??= (await this.list({ untagged: true })).body.data[0]?.id
    const [ids, tagIds] = [[this.untaggedId], tags.map((name) => this.tagIds[name])]
    for (const side of ['add', 'remove']) await this.send('POST', '/api/contacts/bulk-tag', { ids, [side]: tagIds })
  }

  private parameters({ any, all, none, segment, ...rest }: Query, more: Record<string, string>): URLSearchParams {
    const ids = (names?: string[]): string | undefined => names?.map((name) => this.tagIds[name]).join(',')
    const segment_id = segment && (this.segmentIds[segment] ?? segment)
    const given = Object.entries({
      segment_id,
      tag_ids: ids(any),
      all_tag_ids: ids(all),
      not_tag_ids: ids(none),
      ...rest,
      ...more,
    })
    return new URLSearchParams(
      given.flatMap(([name, value]): [string, string][] => (value ? [[name, String(value)]] : [])),
    )
  }
}
