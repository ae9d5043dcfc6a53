// Turns a filter into a condition, with one D1 call for its tags, its segment, the layout and the state of the book.

import { sql } from 'drizzle-orm'
import type { Proposal } from '../../../book/feature'
import type { BookState } from '../../../book/index/reader'
import { BOOK_STATE, IndexReader } from '../../../book/index/reader'
import { expectLayout, layoutOf } from '../../../book/layout'
import { partsOfList } from '../../../book/lists'
import type { Scope } from '../../../book/scope'
import { failIf, listOf, type Statement } from '../../../platform/db/sql'
import { isFinal, notFound, TagbookError } from '../../../platform/errors'
import { stageNamed } from '../../fields/built-in'
import { requireTagKeys, selectResolvedTags } from '../../tags/repository'
import { pickTags } from '../../tags/service'
import { allOf, type Condition, conditionOf, inStages } from './condition'

import type { Rules } from './rule-schemas'
import { meaningsOf, RuleCompiler, tagIdsIn } from './rules'
import type { Filter } from './schemas'

/** One for a `read` or a `count` belongs inside `retryOnRace`. One for a `job` of many chunks fails instead. */
export type Use = 'read' | 'count' | 'job'

export async function resolveFilter(
  scope: Scope,
  filter: Filter,
  use: Use,
  asIf: Proposal,
): Promise<{ index: IndexReader; condition: Condition }> {
  const { segment_id, import_id, rules } = filter
  const ids = [filter.tag_ids, filter.all_tag_ids, filter.not_tag_ids, rules && tagIdsIn(rules)].flatMap(
    (list) => list ?? [],
  )
  const segment = segment_id && sql`segments WHERE book = ${scope.book} AND id = ${segment_id}`
  // A total under the book's version must come from the layout of that version.
  expectLayout(scope, { afresh: true })
  const [[book], found = []] = await scope.db.batch([
    sql<BookState & { segment: string | null; has_list: number | null }>`
      SELECT ${BOOK_STATE}, ${import_id ? sql`(SELECT 1 FROM ${partsOfList(scope, import_id)})` : sql`NULL`} AS has_list,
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
    conditionOf(filter, compiler.layout, (listed) => pickTags(tags, listed)),
    filter.stage !== undefined && inStages([stageNamed(compiler.layout, filter.stage)]),
    book.segment !== null && savedCondition(compiler, JSON.parse(book.segment)),
    rules && compiler.group(rules, filter.rulesPath ?? 'rules'),
  )
  if (use === 'job' && tags.some((tag) => tag.retiring_into !== null)) throw tagIsRetiring()
  const guards = tagGuards([...new Set(tags.map((tag) => tag.key))], use)
  if (import_id && !book.has_list) throw notFound('import', import_id)
  return { index: new IndexReader(scope, book, guards), condition }
}

export function savedCondition(compiler: RuleCompiler, [name, filter, meanings]: [string, string, string]): Condition {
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
function tagGuards(keys: number[], use: Use): Statement[] {
  if (keys.length === 0) return []
  if (use !== 'job') return [requireTagKeys(keys)]
  const whole = sql`SELECT count(*) FROM tags WHERE key IN ${listOf(keys)} AND retiring_into IS NULL`
  return [failIf(sql`(${whole}) < ${keys.length}`, tagIsRetiring)]
}

function tagIsRetiring(): TagbookError {
  return new TagbookError(
    'CONFLICT',
    'A tag in this filter is being merged or deleted. Let that call finish, or repeat it if it failed, then send this one again.',
  )
}
