// Where many contacts match, a walk along the email index soon fills a page. Where few do, it is
// cheaper to sort them all.
import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../../../book/scope'
import { direction } from '../../../platform/db/sql'
import { cutPage } from '../../../platform/pages'
import { KEYS_PER_READ } from '../limits'
import { type StoredContact, selectContacts } from '../repository'
import { isSetCondition } from './condition'
import type { ContactPage, PageRequest } from './page-by-key'
import type { Filter } from './schemas'
import { Selection } from './selection'
import { predicate, testCost } from './sql'

// How much further than expected a walk may go before sorting takes over.
const PATIENCE = 4

export async function pageByEmail(
  scope: Scope,
  filter: Filter,
  request: PageRequest<string>,
): Promise<ContactPage<string>> {
  const selection = await Selection.of(scope, filter, 'read')
  const total = await selection.total()
  const { rows, last } = cutPage(await findRows(selection, total, request), request.limit)
  return { rows, next: last?.email, total: request.total ? total : null }
}

async function findRows(selection: Selection, total: number, request: PageRequest<string>): Promise<StoredContact[]> {
  const { scope, condition, book } = selection
  const { after, descending, limit } = request
  const order = sql`sorted.email ${direction(descending)}`
  const rest = after === undefined ? sql`1` : sql`sorted.email ${descending ? sql`<` : sql`>`} ${after}`
  const read = (from: SQL, where: SQL): Promise<StoredContact[]> =>
    selection.read(
      selectContacts(
        sql`SELECT sorted.key FROM ${from} WHERE ${where} AND ${rest} ORDER BY ${order} LIMIT ${limit + 1}`,
        sql`contacts.email ${direction(descending)}`,
      ),
    )
  const index = sql`contacts sorted INDEXED BY contacts_email`
  const inBook = sql`sorted.book = ${scope.book}`
  const matches = predicate(scope, condition, sql`sorted.key`)
  const walk = (): Promise<StoredContact[]> => read(index, sql`${inBook} AND ${matches}`)

  const steps = Math.ceil(((limit + 1) * book.contact_count) / Math.max(total, 1))
  if (isSetCondition(condition)) {
    if (steps < total || total === book.contact_count) return walk()
  } else if (PATIENCE * steps * testCost(condition) < total) {
    // The hits of a search often share their first letters, and each step is dear, so this walk is bounded.
    const ahead = sql`SELECT key, email FROM ${index} WHERE ${inBook} AND ${rest} ORDER BY ${order} LIMIT ${PATIENCE * steps}`
    const rows = await read(sql`(${ahead}) sorted`, matches)
    if (rows.length > limit) return rows
  }
  if (isSetCondition(condition) && total > KEYS_PER_READ) return walk()
  const { from, key, where } = await selection.source()
  return read(sql`${from} CROSS JOIN contacts sorted`, sql`${where} AND sorted.key = ${key}`)
}
