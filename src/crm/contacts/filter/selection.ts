import { type SQL, sql } from 'drizzle-orm'
import type { Proposal } from '../../../book/feature'
import { BitmapReader } from '../../../book/index/bitmap-reader'
import { type BitmapName, blockOf, tagBitmap } from '../../../book/index/bitmaps'
import { type KeyRange, wholeBook } from '../../../book/key-range'
import { expectLayout, layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { isCount } from '../../../platform/db/count-cache'
import { failIf, listOf, only, type Statement } from '../../../platform/db/sql'
import { isFinal, notFound, TagbookError } from '../../../platform/errors'
import { stageNamed } from '../../fields/built-in'
import { requireTagKeys, selectResolvedTags } from '../../tags/repository'
import { pickTags } from '../../tags/service'
import { KEYS_PER_READ } from '../limits'
import {
  allOf,
  type Condition,
  canonical,
  conditionOf,
  inStages,
  isEveryone,
  isSetCondition,
  leavesOf,
  requirementsOf,
  soleTag,
} from './condition'
import { Members } from './members'
import type { Rules } from './rule-schemas'
import { meaningsOf, RuleCompiler, tagIdsIn } from './rules'
import type { Filter } from './schemas'
import { type Order, type Source, selectKeys, sourceAmong, sourceFor } from './sql'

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
    private readonly bitmaps: BitmapReader,
  ) {
    const isCombined = isSetCondition(condition) && !isEveryone(condition) && !soleTag(condition)
    this.members = isCombined ? new Members(scope, condition, bitmaps) : undefined
  }

  /**
   * One for a single `read` belongs inside `retryOnRace`. One for a `job` of many chunks fails instead.
   * With `asIf`, the filter is read as it would be after that change.
   */
  static async of(scope: Scope, filter: Filter, use: 'read' | 'job', asIf: Proposal = {}): Promise<Selection> {
    const { segment_id, rules } = filter
    const ids = [filter.tag_ids, filter.all_tag_ids, filter.not_tag_ids, rules && tagIdsIn(rules)].flatMap(
      (list) => list ?? [],
    )
    const segment = segment_id && sql`segments WHERE book = ${scope.book} AND id = ${segment_id}`
    // A total under the book's version must come from the layout of that version.
    expectLayout(scope, { afresh: true })
    const [[book], found = []] = await scope.db.batch([
      sql<BookState & { segment: string | null }>`
        SELECT version, contact_count, last_contact_key,
          ${segment ? sql`(SELECT json_array(name, filter, meanings) FROM ${segment})` : sql`NULL`} AS segment
        FROM books WHERE number = ${scope.book} AND status IN ('open', 'frozen')`,
      ...(ids.length > 0 || segment
        ? [selectResolvedTags(scope, ids, segment ? sql`(SELECT tag_ids FROM ${segment})` : undefined)]
        : []),
    ])
    if (!book) throw await scope.whyShut()
    if (segment_id && !book.segment) throw notFound('segment', segment_id)
    const tags = found.filter(({ key }) => key !== asIf.tagKey)
    const compiler = new RuleCompiler({ ...(await layoutOf(scope)), ...asIf.layout }, (id) =>
      tags.find(({ asked_id }) => asked_id === id),
    )
    const condition = allOf(
      conditionOf(filter, (listed) => pickTags(tags, listed)),
      filter.stage !== undefined && inStages([stageNamed(compiler.layout, filter.stage)]),
      book.segment !== null && savedCondition(compiler, JSON.parse(book.segment)),
      rules && compiler.group(rules, filter.rulesPath ?? 'rules'),
    )
    if (use === 'job' && tags.some((tag) => tag.retiring_into !== null)) throw tagIsRetiring()
    const guards = tagGuards([...new Set(tags.map((tag) => tag.key))], use)
    const versions = new Map(tags.map((tag) => [tagBitmap(tag.key), tag.links_version]))
    const versionOf = (name: BitmapName): string | undefined =>
      name.startsWith('tag:') ? versions.get(name) : book.version
    const bitmaps = new BitmapReader(scope, versionOf, blockOf(book.last_contact_key), guards)
    return new Selection(scope, condition, book, guards, bitmaps)
  }

  narrow(condition: Condition): Selection {
    return new Selection(this.scope, allOf(this.condition, condition), this.book, this.guards, this.bitmaps)
  }

  /** A stored counter where there is one, else from KV, else counted. */
  async total(): Promise<number> {
    const { scope, condition, book } = this
    const isByClock = leavesOf(condition).some((leaf) => 'byClock' in leaf)
    if (this.stored() !== undefined || condition.kind === 'email' || isByClock) return this.count()
    const entry = { prefix: `count:${scope.workspaceId}`, version: book.version, question: canonical(condition) }
    return scope.counts.remember(entry, () => this.count(), isCount)
  }

  /** The total without KV. */
  async count(): Promise<number> {
    const known = this.stored() ?? this.members?.count()
    if (known !== undefined) return known
    const countIn = async (source: Source): Promise<number> =>
      only(await this.read(sql<{ total: number }>`SELECT count(*) AS total FROM (${selectKeys(source)})`)).total
    const narrowed = await this.narrowedByBitmaps()
    if (!narrowed) return countIn(sourceFor(this.scope, this.condition))
    let total = 0
    for await (const keys of narrowed.candidates.allKeys())
      total += await countIn(sourceAmong(this.scope, narrowed.rest, keys))
    return total
  }

  /** Where tags and stages leave few enough contacts, only those need their fields tested. */
  private async narrowedByBitmaps(): Promise<{ candidates: Selection; rest: Condition } | undefined> {
    const requirements = requirementsOf(this.condition)
    const rest = requirements.filter((part) => !isSetCondition(part))
    if (rest.some(({ kind }) => kind === 'search' || kind === 'email') || this.book.contact_count <= KEYS_PER_READ)
      return undefined
    const candidates = new Selection(
      this.scope,
      allOf(...requirements.filter(isSetCondition)),
      this.book,
      this.guards,
      this.bitmaps,
    )
    const isFew = candidates.members && (await candidates.count()) < this.book.contact_count / 2
    return isFew ? { candidates, rest: allOf(...rest) } : undefined
  }

  /** How many of the contacts have each of these keys or a higher one. The condition must be one for the bitmaps. */
  countFrom(keys: number[]): Promise<number[]> {
    const { scope, condition, bitmaps } = this
    if (!isSetCondition(condition)) throw new Error('Not a condition for the bitmaps')
    return new Members(scope, condition, bitmaps).countFrom(keys)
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
    if (!leavesOf(condition).some(({ kind }) => kind === 'search'))
      return selectKeys(sourceAmong(scope, condition, keys))
    const between = selectKeys(sourceFor(scope, condition, { from: keys[0] ?? 0, to: keys.at(-1) ?? 0 }))
    return sql`SELECT key FROM (${between}) WHERE +key IN ${listOf(keys)}`
  }

  /** The first keys of a range. */
  async keys(range: KeyRange, order: Order): Promise<number[]> {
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

function savedCondition(compiler: RuleCompiler, [name, filter, meanings]: [string, string, string]): Condition {
  try {
    const rules: Rules = JSON.parse(filter)
    const condition = compiler.group(rules, 'filter')
    if (meaningsOf(rules, compiler.layout) === meanings) return condition
    throw new TagbookError(
      'CONFLICT',
      'A name in it now stands for another stage, or for a field of another type. Check it, and save it again.',
    )
  } catch (error) {
    if (!isFinal(error)) throw error
    const message = `The segment "${name}" cannot be used until its filter is corrected. ${error.message}`
    throw new TagbookError('CONFLICT', { message, reason: 'segment_broken', advice: error.advice })
  }
}

/** A tag that is half merged has lost contacts that `not_tag_ids` is there to keep out of a job. */
function tagGuards(keys: number[], use: 'read' | 'job'): Statement[] {
  if (keys.length === 0) return []
  if (use === 'read') return [requireTagKeys(keys)]
  const whole = sql`SELECT count(*) FROM tags WHERE key IN ${listOf(keys)} AND retiring_into IS NULL`
  return [failIf(sql`(${whole}) < ${keys.length}`, tagIsRetiring)]
}

function tagIsRetiring(): TagbookError {
  return new TagbookError(
    'CONFLICT',
    'A tag in this filter is being merged or deleted. Let that call finish, or repeat it if it failed, then send this one again.',
  )
}
