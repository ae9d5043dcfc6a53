import { type SQL, sql } from 'drizzle-orm'
import type { Proposal } from '../../../book/feature'
import type { Bits } from '../../../book/index/bits'
import { combine, countBits, positions } from '../../../book/index/bits'
import { changedAfter } from '../../../book/index/changes'
import type { BookState, IndexReader } from '../../../book/index/reader'
import { type KeyRange, keyOf, wholeBook } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import { isCount } from '../../../platform/db/count-cache'
import { int, listOf, only, type Statement } from '../../../platform/db/sql'
import { KEYS_PER_READ } from '../limits'
import { aspectsRead } from './catch-up'
import {
  allOf,
  type Condition,
  canonical,
  isByClock,
  isEveryone,
  isSetCondition,
  leavesOf,
  requirementsOf,
  soleTag,
  withoutLists,
} from './condition'
import { expectAnswer, heldAnswer, noteMeaning } from './held-answers'
import type { Answer } from './members'
import { answerTo, membersOf } from './members'
import { resolveFilter, type Use } from './resolve'
import type { Filter } from './schemas'
import { type Order, type Source, selectKeys, sourceAmong, sourceFor } from './sql'

/** The contacts that a filter selects. Lists, counts, facets and bulk actions all go through this. */
export class Selection {
  readonly scope: Scope
  readonly book: BookState
  /** Goes into every batch that relies on the condition, whose tags may be gone by then. */
  readonly guards: Statement[]
  private found: Promise<Answer> | undefined

  private constructor(
    readonly index: IndexReader,
    readonly condition: Condition,
    /** The filter as it was sent. */
    private readonly question?: string,
  ) {
    this.scope = index.scope
    this.book = index.book
    this.guards = index.guards
  }

  /** With `asIf`, the filter is read as it would be after that change. */
  static async of(scope: Scope, filter: Filter, use: Use, asIf: Proposal = {}): Promise<Selection> {
    const question = JSON.stringify([use, filter])
    expectAnswer(scope, question)
    const { index, condition } = await resolveFilter(scope, filter, use, asIf)
    return new Selection(index, condition, question)
  }

  narrow(condition: Condition): Selection {
    const { index, found } = this
    const narrowed = new Selection(index, allOf(this.condition, condition))
    if (found && !narrowed.isDirect)
      narrowed.found = membersOf(index, [condition]).then(async (sets) => ({
        bits: combine('all', (await found).bits.slice(), only(sets)),
        isKept: false,
      }))
    return narrowed
  }

  /** They are worked out once, and must not be changed. */
  async members(): Promise<Bits> {
    return (await this.find()).bits
  }

  /** Whether `members` costs next to nothing. */
  get hasMembers(): boolean {
    return this.found !== undefined || heldAnswer(this.index, this.condition) !== undefined
  }

  /** Whether one query does better than `members`: for a range of one index, and for the rows of a small book. */
  get isDirect(): boolean {
    const { condition, index } = this
    if (this.stored() !== undefined || requirementsOf(condition).some(({ kind }) => kind === 'email')) return true
    return !index.start && !isSetCondition(condition)
  }

  /** A stored counter where there is one, else from a cache, else counted. */
  async total(): Promise<number> {
    const { scope, condition, book } = this
    if (this.stored() !== undefined || condition.kind === 'email' || isByClock(condition)) return this.count()
    // The members of a large book are kept themselves, and outlast a write.
    if (this.index.holds) {
      scope.db.cost.count = (await this.find()).isKept ? 'hit' : 'miss'
      return this.count()
    }
    const entry = { prefix: `count:${scope.workspaceId}`, version: book.version, question: canonical(condition) }
    return scope.counts.remember(entry, () => this.count(), isCount)
  }

  async count(): Promise<number> {
    return this.stored() ?? countBits(await this.members())
  }

  /** Those of `keys`, which were among `members`, that still match. Only those that have changed since are tested. */
  among(keys: number[]): Source {
    const { scope, condition, index } = this
    const changed = index.start && changedAfter(scope, int(index.start[0]), aspectsRead(condition))
    return sourceAmong(
      scope,
      withoutLists(condition),
      keys,
      changed && sql`listed.value NOT IN (SELECT changed.value FROM ${changed})`,
    )
  }

  /** For a sort that has to look at every match: the members where they are few, else the narrowest index. */
  async source(): Promise<Source> {
    const { scope, condition } = this
    const keys = this.isDirect
      ? undefined
      : await this.keys(wholeBook(scope), { descending: false, limit: KEYS_PER_READ + 1 })
    return keys && keys.length <= KEYS_PER_READ ? this.among(keys) : sourceFor(scope, condition)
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
    const [{ scope }, condition] = [this, withoutLists(this.condition)]
    if (!leavesOf(condition).some(({ kind }) => kind === 'search'))
      return selectKeys(sourceAmong(scope, condition, keys))
    const between = selectKeys(sourceFor(scope, condition, { from: keys[0] ?? 0, to: keys.at(-1) ?? 0 }))
    return sql`SELECT key FROM (${between}) WHERE +key IN ${listOf(keys)}`
  }

  /** The first keys of a range. */
  async keys(range: KeyRange, order: Order): Promise<number[]> {
    if (!this.isDirect) {
      const span = { from: range.from - keyOf(this.scope, 0), to: range.to - keyOf(this.scope, 0), ...order }
      return positions(await this.members(), span).map((sequence) => keyOf(this.scope, sequence))
    }
    const keys = selectKeys(sourceFor(this.scope, this.condition, range), order)
    const rows = await this.read(sql<{ keys: string }>`SELECT json_group_array(key) AS keys FROM (${keys})`)
    return JSON.parse(only(rows).keys)
  }

  /** Runs a query that relies on the condition. */
  async read<Row>(statement: SQL<Row>, ...guards: Statement[]): Promise<Row[]> {
    const [rows] = await this.scope.db.batch([statement, ...this.guards, ...guards])
    return rows
  }

  private find(): Promise<Answer> {
    const { index, condition, question } = this
    if (question && !this.found) noteMeaning(index, question, condition)
    this.found ??= answerTo(index, condition)
    return this.found
  }

  private stored(): number | undefined {
    return isEveryone(this.condition) ? this.book.contact_count : soleTag(this.condition)?.contact_count
  }
}
