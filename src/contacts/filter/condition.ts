// What a filter means, once its tags are known. `sql.ts` and `members.ts` each evaluate this tree.
import { matchQuery } from '../../book/search-index'
import { withUnicodeDomains } from '../email'
import type { Filter } from './schemas'

export type SizedTag = { key: number; contact_count: number }

export type TagsCondition = { kind: 'tags'; match: 'any' | 'all'; tags: SizedTag[] }

type Tree<Leaf> = Leaf | { kind: 'all' | 'any'; of: Tree<Leaf>[] } | { kind: 'not'; of: Tree<Leaf> }

type SetLeaf = TagsCondition | { kind: 'tagged' | 'unsubscribed' }

export type Condition = Tree<SetLeaf | { kind: 'email'; email: string } | { kind: 'search'; query: string }>

/** A condition that the bitmaps can answer alone. */
export type SetCondition = Tree<SetLeaf>

type Optional = Condition | undefined | false

/** All of nothing is everyone. */
export function allOf(...conditions: Optional[]): Condition {
  const of = conditions.flatMap((condition) => (condition ? requirementsOf(condition) : []))
  return of.length === 1 && of[0] ? of[0] : { kind: 'all', of }
}

export function anyOf(...conditions: Optional[]): Condition {
  return { kind: 'any', of: conditions.flatMap((condition) => condition || []) }
}

export function not(condition: Condition): Condition {
  return { kind: 'not', of: condition }
}

export function hasTags(match: 'any' | 'all', tags: SizedTag[]): TagsCondition {
  const sized = tags.map(({ key, contact_count }) => ({ key, contact_count }))
  return { kind: 'tags', match, tags: sized.sort((a, b) => a.key - b.key) }
}

/** The parts that every match must meet. */
export function requirementsOf(condition: Condition): Condition[] {
  return condition.kind === 'all' ? condition.of : [condition]
}

export function isEveryone(condition: Condition): boolean {
  return requirementsOf(condition).length === 0
}

export function soleTag(condition: Condition): SizedTag | undefined {
  return condition.kind === 'tags' && condition.tags.length === 1 ? condition.tags[0] : undefined
}

export function isSetCondition(condition: Condition): condition is SetCondition {
  if (condition.kind === 'not') return isSetCondition(condition.of)
  if ('of' in condition) return condition.of.every(isSetCondition)
  return condition.kind !== 'email' && condition.kind !== 'search'
}

/** Two filters that differ only in order, repeats or spelling give equal conditions. */
export function conditionOf(filter: Filter, tagsOf: (ids: string[]) => SizedTag[]): Condition {
  const { tag_ids, all_tag_ids, not_tag_ids, untagged, is_unsubscribed, email, search } = filter
  const is = (wanted: boolean, condition: Condition): Condition => (wanted ? condition : not(condition))
  return allOf(
    tag_ids && hasTags('any', tagsOf(tag_ids)),
    all_tag_ids && hasTags('all', tagsOf(all_tag_ids)),
    not_tag_ids && not(hasTags('any', tagsOf(not_tag_ids))),
    untagged !== undefined && is(!untagged, { kind: 'tagged' }),
    is_unsubscribed !== undefined && is(is_unsubscribed, { kind: 'unsubscribed' }),
    email !== undefined && { kind: 'email', email },
    search !== undefined && search.trim() !== '' && { kind: 'search', query: matchQuery(withUnicodeDomains(search)) },
  )
}
