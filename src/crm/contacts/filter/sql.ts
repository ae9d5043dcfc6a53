// A condition as SQL: one index gives the candidates, and the rest of the condition tests each.

import { type SQL, sql } from 'drizzle-orm'
import { holdsAddress, keyAt } from '../../../book/addresses'
import { consentOf } from '../../../book/consent'
import { blockedColumn } from '../../../book/index/columns/columns'
import { ftsQuery } from '../../../book/index/search-match'
import { type KeyRange, keyOf, sequenceOf, wholeBook, within } from '../../../book/key-range'
import { isListed } from '../../../book/lists'
import type { Scope } from '../../../book/scope'
import { direction, each, int, joined, listOf } from '../../../platform/db/sql'
import { KEYS_PER_READ } from '../limits'
import type { SearchCondition } from './condition'
import {
  allOf,
  type Condition,
  leavesOf,
  requirementsOf,
  type SizedTag,
  soleTag,
  type TagsCondition,
} from './condition'
import { fieldPredicate } from './field-sql'
import { textPredicate } from './text-sql'

/** Contacts' keys: `SELECT key FROM from WHERE where`. `row` is there where `from` has the contacts' rows. */
export type Source = { from: SQL; key: SQL; where: SQL; row?: SQL }

const ROWS = { from: sql`contacts found`, key: sql`found.key`, row: sql`found` }

export type Order = { descending: boolean; limit: number }

// About 40 ms: what a small tag may spend on testing its contacts, to spare reading every hit of a search.
const MAX_TESTING_COST = 80_000
const TEXT_COST = 5

/** What testing one contact costs, in hits read from the search index, which take 0.5 µs each. */
export function testCost(condition: Condition): number {
  if (condition.kind === 'not') return testCost(condition.of)
  if ('of' in condition) return condition.of.reduce((sum, part) => sum + testCost(part), 0)
  if (condition.kind === 'text') return TEXT_COST
  return condition.kind === 'search' ? 14 * ftsQuery(condition.match).length : 1
}

/** The contacts in a range that meet a condition, found through the narrowest index it offers. */
export function sourceFor(scope: Scope, condition: Condition, range: KeyRange = wholeBook(scope)): Source {
  const { source, test } = candidatesFor(scope, condition, range)
  return { ...source, where: sql`${source.where} AND ${test}` }
}

/** The same in its parts: what the index gives, and the `rest` of the condition with its `test`. */
export function candidatesFor(
  scope: Scope,
  condition: Condition,
  range: KeyRange,
): { source: Source; rest: Condition; test: SQL } {
  const requirements = requirementsOf(condition)
  const [{ from, key, where, row }, met] = candidates(scope, requirements, range)
  const rest = allOf(...requirements.filter((requirement) => requirement !== met))
  const source = { from, key, row, where: sql`${where} AND ${key} ${within(range)}` }
  return { source, rest, test: predicate(scope, rest, key, row) }
}

/** Those of `keys` that meet a condition. Where `isKnown` holds, they are taken to without a test. */
export function sourceAmong(scope: Scope, condition: Condition, keys: number[], isKnown?: SQL): Source {
  const { key, row } = ROWS
  const test = predicate(scope, condition, key, row)
  return {
    row,
    from: sql`${each(keys.map(sequenceOf))} listed CROSS JOIN contacts found`,
    key,
    where: sql`${key} = ${int(keyOf(scope, 0))} + listed.value AND ${isKnown ? sql`iif(${isKnown}, 1, ${test})` : test}`,
  }
}

export function selectKeys({ from, key, where }: Source, order?: Order): SQL {
  const limit = order && sql`ORDER BY ${key} ${direction(order.descending)} LIMIT ${order.limit}`
  return sql`SELECT ${key} AS key FROM ${from} WHERE ${where} ${limit}`
}

/** Also returns the requirement that every candidate meets, if there is one. */
function candidates(scope: Scope, requirements: Condition[], range: KeyRange): [Source, Condition?] {
  const email = requirements.find((requirement) => requirement.kind === 'email')
  if (email) {
    const where = sql`found.key = ${keyAt(scope, sql`${email.email}`)}`
    return [{ ...ROWS, where }, email]
  }
  const search = requirements.find((requirement) => requirement.kind === 'search')
  const [tags] = requirements.filter((requirement) => requirement.kind === 'tags').sort((a, b) => size(a) - size(b))
  if (search && !(tags && size(tags) * testCost(search) <= MAX_TESTING_COST)) {
    return [hitsOf(scope, search, range), search]
  }
  // The holders of several tags are all gathered before the first is tested.
  if (tags && (cover(tags).length === 1 || size(tags) <= KEYS_PER_READ))
    return [holdersOf(cover(tags), range), tags.match === 'any' || soleTag(tags) ? tags : undefined]
  return [{ ...ROWS, where: sql`1` }]
}

function hitsOf(scope: Scope, { match, or }: SearchCondition, range: KeyRange): Source {
  const where = sql`found.contact_search MATCH ${ftsQuery(match)}`
  const indexed = { from: sql`contact_search found`, key: sql`found.rowid`, where }
  if (!or) return indexed
  const both = sql`${selectKeys(indexed)} AND found.rowid ${within(range)} UNION ${selectKeys(sourceFor(scope, or, range))}`
  return { from: sql`(${both}) found`, key: sql`found.key`, where: sql`1` }
}

/** The fewest tags of which every match has one. */
function cover({ match, tags }: TagsCondition): SizedTag[] {
  return match === 'any' ? tags : tags.toSorted((a, b) => a.contact_count - b.contact_count).slice(0, 1)
}

export function size(condition: TagsCondition): number {
  return cover(condition).reduce((sum, tag) => sum + tag.contact_count, 0)
}

function holdersOf(tags: SizedTag[], range: KeyRange): Source {
  const key = sql`found.contact_key`
  const keys = tags.map((tag) => tag.key)
  if (keys.length === 1) return { from: sql`contact_tags found`, key, where: sql`found.tag_key = ${keys[0]}` }
  const holders = sql`
    SELECT DISTINCT contact_key FROM contact_tags INDEXED BY contact_tags_tag
    WHERE tag_key IN ${listOf(keys)} AND contact_key ${within(range)}`
  return { from: sql`(${holders}) found`, key, where: sql`1` }
}

/** Whether the contact with this key meets the condition. Always bracketed. `row` names its row, where the query has that. */
export function predicate(scope: Scope, condition: Condition, key: SQL, row?: SQL): SQL {
  const ofRow = (test: (row: SQL) => SQL): SQL =>
    row ? sql`(${test(row)})` : sql`(SELECT ${test(sql`tested`)} FROM contacts tested WHERE tested.key = ${key})`
  switch (condition.kind) {
    case 'all':
    case 'any': {
      const needsRow = !row && leavesOf(condition).filter(({ kind }) => kind === 'field').length > 1
      // D1 adds up the depths of nested expressions, but for those in FROM.
      const holds = needsRow && predicate(scope, condition, key, sql`tested`)
      if (holds)
        return sql`(SELECT holds FROM (SELECT ${holds} AS holds FROM contacts tested WHERE tested.key = ${key}))`
      const parts = condition.of.map((part) => predicate(scope, part, key, row))
      return condition.kind === 'all' ? (joined(parts, sql`AND`) ?? sql`(1)`) : (joined(parts, sql`OR`) ?? sql`(0)`)
    }
    case 'not':
      return sql`(NOT ${predicate(scope, condition.of, key, row)})`
    case 'field':
      return ofRow((tested) => fieldPredicate(condition, tested))
    case 'consent':
      return ofRow((tested) => sql`${consentOf(scope, tested, condition.category)} IN ${listOf(condition.among)}`)
    case 'blocked':
      return ofRow((tested) => sql`${blockedColumn(scope).value(tested)} IS ${condition.reason}`)
    case 'staged':
      return ofRow((tested) => sql`${tested}.stage != 0`)
    case 'stage':
      return ofRow((tested) => sql`${tested}.stage = ${condition.number}`)
    case 'tags':
      return hasTagsPredicate(condition, key)
    case 'tagged':
      return sql`((SELECT 1 FROM contact_tags WHERE contact_key = ${key}) IS NOT NULL)`
    case 'unsubscribed':
      return ofRow((tested) => sql`${tested}.is_unsubscribed`)
    case 'email':
      return ofRow((tested) => holdsAddress(tested, sql`${condition.email}`))
    case 'listed':
      return isListed(scope, condition.id, key)
    case 'text':
      return ofRow((tested) => textPredicate(condition, tested))
    case 'search': {
      const hit = sql`SELECT 1 FROM contact_search WHERE contact_search MATCH ${ftsQuery(condition.match)} AND rowid = ${key}`
      return sql`(${condition.or && sql`${predicate(scope, condition.or, key, row)} OR`} (${hit}) IS NOT NULL)`
    }
  }
}

// Not EXISTS, which SQLite may turn into a join and then start from its wrong side.
function hasTagsPredicate(condition: TagsCondition, key: SQL): SQL {
  const keys = condition.tags.map((tag) => tag.key)
  // The + makes SQLite walk the contact's few links, where it would look up each of a hundred tags.
  const listed = keys.length === 1 ? sql`tag_key = ${keys[0]}` : sql`+tag_key IN ${listOf(keys)}`
  const links = sql`contact_tags WHERE contact_key = ${key} AND ${listed}`
  return condition.match === 'any'
    ? sql`((SELECT 1 FROM ${links}) IS NOT NULL)`
    : sql`((SELECT count(*) FROM ${links}) = ${keys.length})`
}
