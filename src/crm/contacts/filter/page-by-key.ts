// Pages in order of creation, which is the order of keys.

import { type SQL, sql } from 'drizzle-orm'
import { ofBook } from '../../../book/commit'
import type { KeyRange } from '../../../book/key-range'
import { restOfBook, sequenceOf, within } from '../../../book/key-range'
import { expectLayout } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { direction, only } from '../../../platform/db/sql'
import { cutPage } from '../../../platform/pages'
import { selectResolvedTags } from '../../tags/repository'
import { pickTags } from '../../tags/service'
import { type StoredContact, selectContacts } from '../repository'
import { isSetCondition } from './condition'
import { type Filter, isEmptyFilter } from './schemas'
import { Selection } from './selection'
import { type Order, selectKeys, sourceFor } from './sql'

export type PageRequest<Position> = Order & { after: Position | undefined; total: boolean }

/** `next` is the position that the following page starts after. */
export type ContactPage<Position> = { rows: StoredContact[]; next: Position | undefined; total: number | null }

export async function pageByKey(
  scope: Scope,
  filter: Filter,
  request: PageRequest<number>,
): Promise<ContactPage<number>> {
  const { tag_ids = [], all_tag_ids = [], ...others } = filter
  const tagIds = [...tag_ids, ...all_tag_ids]
  if (tagIds.length <= 1 && isEmptyFilter(others)) return plainPage(scope, tagIds, request)

  const selection = await Selection.of(scope, filter, 'read')
  const { after, descending, limit } = request
  const range = restOfBook(scope, after, descending)
  const oneMore = { descending, limit: limit + 1 }
  const readDirectly = (keys: KeyRange): Promise<StoredContact[]> =>
    selection.read(inOrder(selectKeys(sourceFor(scope, selection.condition, keys), oneMore), descending))
  const total = request.total ? selection.total() : null
  if (selection.isDirect || (selection.condition.kind === 'search' && !selection.condition.or)) {
    const [found, counted] = await Promise.all([readDirectly(range), total])
    return pageOf(found, limit, counted)
  }
  // The total comes first, so that the page can use the members that counting has found.
  const counted = await total
  const near = nearPart(selection, range, request, counted)
  const found = near ? await readDirectly(near) : []
  if (found.length > limit) return pageOf(found, limit, counted)
  const { rows: keys, last } = cutPage(await selection.keys(range, oneMore), limit)
  const rows = keys.length > 0 ? await selection.read(inOrder(selectKeys(selection.among(keys)), descending)) : []
  return { rows, next: last && sequenceOf(last), total: counted }
}

// How many contacts are tried for each one that a page needs.
const REACH = 6

/** Where many contacts match, the next few fill a page at less cost than finding all the members. */
function nearPart(
  selection: Selection,
  range: KeyRange,
  { descending, limit }: Order,
  total: number | null,
): KeyRange | undefined {
  const { book, index, condition } = selection
  const isRare = total !== null && total * REACH < book.contact_count
  if (selection.hasMembers || isRare || (isSetCondition(condition) && !index.holds)) return undefined
  const [to, reach] = [Math.min(range.to, book.last_contact_key), REACH * (limit + 1)]
  return descending
    ? { from: Math.max(range.from, to - reach), to }
    : { ...range, to: Math.min(to, range.from + reach) }
}

/** The commonest pages, of everyone or of one tag, come in one call with their stored counter. */
async function plainPage(scope: Scope, tagIds: string[], request: PageRequest<number>): Promise<ContactPage<number>> {
  const { after, descending, limit, total } = request
  expectLayout(scope)
  const tag = tagIds.length > 0 ? selectResolvedTags(scope, tagIds) : undefined
  const range = within(restOfBook(scope, after, descending))
  const keys = tag
    ? sql`SELECT contact_key FROM contact_tags WHERE tag_key = (SELECT key FROM (${tag})) AND contact_key ${range}`
    : sql`SELECT key FROM contacts WHERE key ${range}`
  const page = inOrder(sql`${keys} ORDER BY 1 ${direction(descending)} LIMIT ${limit + 1}`, descending)
  if (tag) {
    const [rows, tags] = await scope.db.batch([page, tag])
    const { contact_count } = only(pickTags(tags, tagIds))
    return pageOf(rows, limit, total ? contact_count : null)
  }
  const found = await scope.db.list(page, total && sql`SELECT ${ofBook(scope, sql`contact_count`)} AS total`)
  return pageOf(found.rows, limit, found.total)
}

function inOrder(keys: SQL, descending: boolean): SQL<StoredContact> {
  return selectContacts(keys, sql`contacts.key ${direction(descending)}`)
}

function pageOf(found: StoredContact[], limit: number, total: number | null): ContactPage<number> {
  const { rows, last } = cutPage(found, limit)
  return { rows, next: last && sequenceOf(last.key), total }
}
