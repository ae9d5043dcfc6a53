// One page of a selection, in either order.
import { type SQL, sql } from 'drizzle-orm'
import { restOfBook, sequenceOf, wholeBook } from '../../book/key-range'
import { direction } from '../../db/sql'
import { KEYS_PER_READ } from '../../limits'
import { cutPage } from '../../pages'
import { CONTACT_WITH_TAGS, type StoredContact } from '../repository'
import { isEveryone, isSetCondition } from './condition'
import type { Selection } from './selection'
import { type Order, predicate, type Source, selectKeys, sourceAmong, sourceFor } from './sql'

/** `next` is the position that the following page starts after. */
export type ContactPage<Position> = { rows: StoredContact[]; next: Position | undefined }

/** In order of creation, which is the order of keys. */
export async function pageByKey(
  selection: Selection,
  after: number | undefined,
  order: Order,
): Promise<ContactPage<number>> {
  const { scope, condition, members } = selection
  const range = restOfBook(scope, after, order.descending)
  const oneMore = { ...order, limit: order.limit + 1 }
  const sort = sql`contacts.key ${direction(order.descending)}`
  if (!members) {
    const found = await load(selection, selectKeys(sourceFor(scope, condition, range), oneMore), sort)
    const { rows, last } = cutPage(found, order.limit)
    return { rows, next: last && sequenceOf(last.key) }
  }
  // The contacts are tested again as they are loaded, since one may have changed in between.
  const { rows: keys, last } = cutPage(await members.keys(range, oneMore), order.limit)
  const rows = keys.length > 0 ? await load(selection, selectKeys(sourceAmong(scope, condition, keys)), sort) : []
  return { rows, next: last && sequenceOf(last) }
}

export async function pageByEmail(
  selection: Selection,
  after: string | undefined,
  { descending, limit }: Order,
  knownTotal: number | null,
): Promise<ContactPage<string>> {
  const { from, where } = await sourceWithEmail(selection, limit, knownTotal)
  const rest = after === undefined ? sql`1` : descending ? sql`sorted.email < ${after}` : sql`sorted.email > ${after}`
  const keys = sql`
    SELECT sorted.key FROM ${from} WHERE ${where} AND ${rest}
    ORDER BY sorted.email ${direction(descending)} LIMIT ${limit + 1}`
  const { rows, last } = cutPage(await load(selection, keys, sql`contacts.email ${direction(descending)}`), limit)
  return { rows, next: last?.email }
}

/**
 * Where many contacts match, walking the email index soon fills a page: it passes about
 * limit × contacts / matches of them. Where few do, it is cheaper to sort them all.
 */
async function sourceWithEmail(
  selection: Selection,
  limit: number,
  knownTotal: number | null,
): Promise<Omit<Source, 'key'>> {
  const { scope, condition, members, book } = selection
  const walk = {
    from: sql`contacts sorted INDEXED BY contacts_email`,
    where: sql`sorted.book = ${scope.book} AND ${predicate(scope, condition, sql`sorted.key`)}`,
  }
  if (isEveryone(condition)) return walk
  if (isSetCondition(condition)) {
    const total = knownTotal ?? (await selection.total())
    if (total > Math.min(Math.sqrt(limit * book.contact_count), KEYS_PER_READ)) return walk
  }
  const keys = await members?.keys(wholeBook(scope), { descending: false, limit: KEYS_PER_READ + 1 })
  if (keys && keys.length > KEYS_PER_READ) return walk
  const { from, key, where } = keys ? sourceAmong(scope, condition, keys) : sourceFor(scope, condition)
  return { from: sql`${from} CROSS JOIN contacts sorted`, where: sql`${where} AND sorted.key = ${key}` }
}

async function load({ scope, guards }: Selection, keys: SQL, sort: SQL): Promise<StoredContact[]> {
  const [rows] = await scope.db.batch([
    sql<StoredContact>`SELECT ${CONTACT_WITH_TAGS} FROM contacts WHERE contacts.key IN (${keys}) ORDER BY ${sort}`,
    ...guards,
  ])
  return rows
}
