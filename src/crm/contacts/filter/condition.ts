// What a filter means, once its tags are known. `sql.ts` and `members.ts` each evaluate this tree.

import type { Blocked, Consent } from '../../../book/consent'
import type { Layout, Stage } from '../../../book/definitions'
import type { NamedField } from '../../../book/field-values'
import type { Match } from '../../../book/index/search-match'
import { matchQuery } from '../../../book/index/search-match'
import { withUnicodeDomains } from '../../../platform/text/email'

import type { Filter } from './schemas'

export type SizedTag = { key: number; contact_count: number }

export type TagsCondition = { kind: 'tags'; match: 'any' | 'all'; tags: SizedTag[] }

type Tree<Leaf> = Leaf | { kind: 'all' | 'any'; of: Tree<Leaf>[] } | { kind: 'not'; of: Tree<Leaf> }

type SetLeaf = TagsCondition | { kind: 'tagged' | 'unsubscribed' | 'staged' } | { kind: 'stage'; number: number }

type Value = string | number

export type FieldTest =
  | { is: 'set' }
  | { is: 'among' | 'holding'; values: Value[] }
  | { is: 'containing' | 'starting'; text: string }
  /** One of these whole phone numbers, in any spelling. */
  | { is: 'dialled'; numbers: string[] }
  /** A phone that has these digits, whatever stands between them. */
  | { is: 'dialled in part'; digits: string; isAtStart: boolean }
  | { is: '<' | '<=' | '>' | '>='; value: Value }
  /** A date whose month and day lie from one `MM-DD` to another, both included. */
  | { is: 'anniversary'; from: string; to: string }

/** `byClock` marks one whose value is a moment counted from now, so that the same one never comes again. */
export type FieldCondition = { kind: 'field'; field: NamedField; test: FieldTest; byClock?: true }

/** Every word occurs in some text of the contact. The keys of `hidden` fields are not looked at. */
export type TextCondition = { kind: 'text'; search: string; hidden: string[] }

/** With `or`, the contacts that meet that are hits too. */
export type SearchCondition = { kind: 'search'; match: Match; or?: TextCondition }

export type Condition = Tree<
  | SetLeaf
  | FieldCondition
  | { kind: 'consent'; category: string; among: Consent[] }
  | { kind: 'blocked'; reason: Blocked }
  | { kind: 'email'; email: string }
  | { kind: 'listed'; id: string }
  | SearchCondition
  | TextCondition
>

type Optional = Condition | undefined | false

/** All of nothing is everyone. */
export function allOf(...conditions: Optional[]): Condition {
  const of = conditions.flatMap((condition) => (condition ? requirementsOf(condition) : []))
  return of.length === 1 && of[0] ? of[0] : { kind: 'all', of }
}

export function anyOf(...conditions: Optional[]): Condition {
  const of = conditions.flatMap((condition) => condition || [])
  return of.length === 1 && of[0] ? of[0] : { kind: 'any', of }
}

export function not(condition: Condition): Condition {
  return { kind: 'not', of: condition }
}

export function hasTags(match: 'any' | 'all', tags: SizedTag[]): TagsCondition {
  const sized = tags.map(({ key, contact_count }) => ({ key, contact_count }))
  return { kind: 'tags', match: tags.length === 1 ? 'any' : match, tags: sized.sort((a, b) => a.key - b.key) }
}

export function inStages(stages: Stage[]): Condition {
  return anyOf(
    ...stages.map(({ number }): Condition => (number === 0 ? not({ kind: 'staged' }) : { kind: 'stage', number })),
  )
}

/** Equal for two conditions that differ only in the order of their parts. */
export function canonical(condition: Condition): string {
  if (condition.kind === 'tags') return `${condition.match} tags(${condition.tags.map(({ key }) => key)})`
  if (condition.kind === 'field') return JSON.stringify([{ ...condition.field, options: undefined }, condition.test])
  if (!('of' in condition)) return JSON.stringify(condition)
  return `${condition.kind}(${[condition.of].flat().map(canonical).sort()})`
}

export function leavesOf(condition: Condition): Condition[] {
  if (condition.kind === 'not') return leavesOf(condition.of)
  return 'of' in condition ? condition.of.flatMap(leavesOf) : [condition]
}

/** The parts that every match must meet. */
export function requirementsOf(condition: Condition): Condition[] {
  return condition.kind === 'all' ? condition.of : [condition]
}

/** For contacts that have met a condition. No one leaves a list, and testing for one reads all its parts. */
export function withoutLists(condition: Condition): Condition {
  return allOf(...requirementsOf(condition).filter(({ kind }) => kind !== 'listed'))
}

export function isEveryone(condition: Condition): boolean {
  return requirementsOf(condition).length === 0
}

export function soleTag(condition: Condition): SizedTag | undefined {
  return condition.kind === 'tags' && condition.tags.length === 1 ? condition.tags[0] : undefined
}

/** Whether the bitmaps can answer it alone. */
export function isSetCondition(condition: Condition): boolean {
  return leavesOf(condition).every(({ kind }) => ['tags', 'tagged', 'unsubscribed', 'staged', 'stage'].includes(kind))
}

export function isByClock(condition: Condition): boolean {
  return leavesOf(condition).some((leaf) => 'byClock' in leaf)
}

/** Two filters that differ only in order, repeats or spelling give equal conditions. */
export function conditionOf(filter: Filter, { hidden }: Layout, tagsOf: (ids: string[]) => SizedTag[]): Condition {
  const { tag_ids, all_tag_ids, not_tag_ids, untagged, is_unsubscribed, email, search } = filter
  const is = (wanted: boolean, condition: Condition): Condition => (wanted ? condition : not(condition))
  return allOf(
    tag_ids && hasTags('any', tagsOf(tag_ids)),
    all_tag_ids && hasTags('all', tagsOf(all_tag_ids)),
    not_tag_ids && not(hasTags('any', tagsOf(not_tag_ids))),
    untagged !== undefined && is(!untagged, { kind: 'tagged' }),
    is_unsubscribed !== undefined && is(is_unsubscribed, { kind: 'unsubscribed' }),
    email !== undefined && { kind: 'email', email },
    filter.import_id !== undefined && { kind: 'listed', id: filter.import_id },
    search !== undefined &&
      search.trim() !== '' &&
      searchFor(withUnicodeDomains(search), filter.search_in === 'all' && hidden),
  )
}

function searchFor(search: string, hidden: string[] | false): SearchCondition {
  return { kind: 'search', match: matchQuery(search), ...(hidden && { or: { kind: 'text', search, hidden } }) }
}
