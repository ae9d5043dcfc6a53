import { type SQL, sql } from 'drizzle-orm'
import { WorkspaceGone } from '../../book/commit'
import { type KeyRange, wholeBook } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { failIf, listOf, only, type Statement } from '../../db/sql'
import { TagbookError } from '../../errors'
import { KEYS_PER_READ } from '../../limits'
import { requireTagKeys, selectResolvedTags } from '../../tags/repository'
import { pickTags } from '../../tags/service'
import { sha256 } from '../../text/bytes'
import { allOf, type Condition, conditionOf, isEveryone, isSetCondition, soleTag } from './condition'
import { Members } from './members'
import type { Filter } from './schemas'
import { type Order, selectKeys, sourceAmong, sourceFor } from './sql'

type BookState = { version: string; contact_count: number; last_contact_key: number }

/** The contacts that a filter selects. Lists, counts and bulk actions all go through this. */
export class Selection {
  /** Present where the bitmaps answer best. Everyone, and one tag, are each a range of one index. */
  readonly members: Members | undefined

  private constructor(
    readonly scope: Scope,
    readonly condition: Condition,
    readonly book: BookState,
    /** Goes into every batch that relies on the condition, whose tags may be gone by then. */
    readonly guards: Statement[],
  ) {
    const isCombined = isSetCondition(condition) && !isEveryone(condition) && !soleTag(condition)
    this.members = isCombined ? new Members(scope, condition, guards, book.last_contact_key) : undefined
  }

  /** One for a single `read` belongs inside `retryOnRace`. One for a `job` of many chunks fails instead. */
  static async of(scope: Scope, filter: Filter, use: 'read' | 'job'): Promise<Selection> {
    const ids = [filter.tag_ids, filter.all_tag_ids, filter.not_tag_ids].flatMap((list) => list ?? [])
    const [[book], tags = []] = await scope.db.batch([
      sql<BookState>`SELECT version, contact_count, last_contact_key FROM books WHERE number = ${scope.book} AND status = 'open'`,
      ...(ids.length > 0 ? [selectResolvedTags(scope, ids)] : []),
    ])
    if (!book) throw new WorkspaceGone()
    const condition = conditionOf(filter, (listed) => pickTags(tags, listed))
    return new Selection(scope, condition, book, tagGuards([...new Set(tags.map((tag) => tag.key))], use))
  }

  narrow(condition: Condition): Selection {
    return new Selection(this.scope, allOf(this.condition, condition), this.book, this.guards)
  }

  /** A stored counter where there is one, else from KV, else counted. */
  async total(): Promise<number> {
    const { scope, condition, book } = this
    if (this.stored() !== undefined || condition.kind === 'email') return this.count()
    const key = `count:${scope.workspaceId}:${book.version}:${await sha256(JSON.stringify(condition))}`
    return scope.counts.remember(key, () => this.count())
  }

  /** The total without KV. */
  async count(): Promise<number> {
    const known = this.stored() ?? this.members?.count()
    if (known !== undefined) return known
    const keys = selectKeys(sourceFor(this.scope, this.condition))
    return only(await this.read(sql<{ total: number }>`SELECT count(*) AS total FROM (${keys})`)).total
  }

  /** The selected keys, lowest first and many at a time. By default, contacts created since are left out. */
  async *allKeys(range?: KeyRange): AsyncGenerator<number[]> {
    const { from: first, to } = range ?? { ...wholeBook(this.scope), to: this.book.last_contact_key }
    for (let from = first; from <= to; ) {
      const keys = await this.keys({ from, to }, { descending: false, limit: KEYS_PER_READ })
      if (keys.length > 0) yield keys
      from = (keys[KEYS_PER_READ - 1] ?? to) + 1
    }
  }

  /** Selects a run of `allKeys` again, without the contacts that have stopped matching since. */
  stillMatching(keys: number[]): SQL {
    const { scope, condition } = this
    if (isSetCondition(condition)) return selectKeys(sourceAmong(scope, condition, keys))
    const between = selectKeys(sourceFor(scope, condition, { from: keys[0] ?? 0, to: keys.at(-1) ?? 0 }))
    return sql`SELECT key FROM (${between}) WHERE +key IN ${listOf(keys)}`
  }

  private async keys(range: KeyRange, order: Order): Promise<number[]> {
    if (this.members) return this.members.keys(range, order)
    const keys = selectKeys(sourceFor(this.scope, this.condition, range), order)
    const rows = await this.read(sql<{ keys: string }>`SELECT json_group_array(key) AS keys FROM (${keys})`)
    return JSON.parse(only(rows).keys)
  }

  /** Runs a query that relies on the condition. */
  async read<Row>(statement: SQL<Row>): Promise<Row[]> {
    const [rows] = await this.scope.db.batch([statement, ...this.guards])
    return rows
  }

  private stored(): number | undefined {
    return isEveryone(this.condition) ? this.book.contact_count : soleTag(this.condition)?.contact_count
  }
}

/** A tag that is half merged has lost contacts that `not_tag_ids` is there to keep out of a job. */
function tagGuards(keys: number[], use: 'read' | 'job'): Statement[] {
  if (keys.length === 0) return []
  if (use === 'read') return [requireTagKeys(keys)]
  const whole = sql`SELECT count(*) FROM tags WHERE key IN ${listOf(keys)} AND retiring_into IS NULL`
  const message =
    'A tag in this filter is being merged or deleted. Let that call finish, or repeat it if it failed, then send this one again.'
  return [failIf(sql`(${whole}) < ${keys.length}`, () => new TagbookError('CONFLICT', message))]
}
