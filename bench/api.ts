import { Agent, type IncomingMessage, request } from 'node:http'
import { text } from 'node:stream/consumers'
import type { Person } from './data.ts'
import type { Query, Rules } from './query.ts'

const agent = new Agent({ keepAlive: true, timeout: 2000 })

export type Answer<Body> = { body: Body; ms: number; calls?: number; read?: number; written?: number }

export type Listed = { id: string; email: string; tags: { name: string }[] }

export type Page = { data: Listed[]; nextCursor: string | null; total: number | null }

export type Facets = { total: number; facets: Record<string, { value: string | null; count: number }[]> }

/** Its address changes when it restarts. */
type Server = { url: string }

/** One workspace of a system under test. The baselines serve Tagbook's routes, so one client fits all. */
export class Api {
  readonly name: string
  readonly server: Server
  readonly key: string
  tagIds: Record<string, string> = {}

  constructor(name: string, server: Server, key: string) {
    this.name = name
    this.server = server
    this.key = key
  }

  get isTagbook(): boolean {
    return this.name === 'Tagbook'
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
    return { body: JSON.parse(answer || 'null'), ms, calls, read, written }
  }

  /** Not `fetch`, which would add 2 ms to each request. */
  open(method: string, path: string, body?: string | Buffer, type = 'application/json'): Promise<IncomingMessage> {
    const headers = { Authorization: `Bearer ${this.key}`, ...(body && { 'Content-Type': type }) }
    return new Promise((resolve, reject) => {
      const sent = request(this.server.url + path, { method, headers, agent }, resolve)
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

  facets(query: Query, by: string[]): Promise<Answer<Facets>> {
    return this.send('GET', `/api/contacts/facets?${this.parameters(query, { by: by.join() })}`)
  }

  /** The scenarios name their tags, and the API takes ids. */
  withTagIds({ match, conditions }: Rules): Rules {
    return {
      match,
      conditions: conditions.map((part) => {
        if ('match' in part) return this.withTagIds(part)
        return part.field === 'tag' ? { ...part, value: this.tagIds[String(part.value)] } : part
      }),
    }
  }

  private parameters({ any, all, none, rules, ...rest }: Query, more: Record<string, string>): URLSearchParams {
    const ids = (names?: string[]): string | undefined => names?.map((name) => this.tagIds[name]).join(',')
    const given = Object.entries({
      rules: rules && JSON.stringify(this.withTagIds(rules)),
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
