// Where many contacts match, a walk along the email index soon fills a page. Where few do, it is
// cheaper to sort them all.

import { type SQL, sql } from 'drizzle-orm'
import { hasBit } from '../../../book/index/bits'
import { sequenceOf } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import { StaleRead } from '../../../platform/db/failures'
import { direction, only } from '../../../platform/db/sql'
import { cutPage } from '../../../platform/pages'
import { KEYS_PER_READ } from '../limits'
import { type StoredContact, selectContacts } from '../repository'
import { isEveryone, soleTag } from './condition'
import type { ContactPage, PageRequest } from './page-by-key'
import type { Filter } from './schemas'
import { Selection } from './selection'
import { predicate, type Source } from './sql'

// How much further than expected a stretch of the walk goes, and how much longer each is than the one before.
const PATIENCE = 3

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
  const read = (from: SQL, where: SQL): Promise<StoredContact[]> =>
    selection.read(
      selectContacts(
        sql`SELECT sorted.key FROM ${from} WHERE ${where} AND ${inOrder(after, descending)} LIMIT ${limit + 1}`,
        sql`contacts.email ${direction(descending)}`,
      ),
    )
  const sort = ({ from, key, where }: Source): Promise<StoredContact[]> =>
    read(sql`${from} CROSS JOIN contacts sorted`, sql`${where} AND sorted.key = ${key}`)

  const steps = Math.ceil(((limit + 1) * book.contact_count) / Math.max(total, 1))
  if (steps >= total) return sort(await selection.source())
  if (isEveryone(condition) || soleTag(condition))
    return read(EMAIL_INDEX, sql`sorted.book = ${scope.book} AND ${predicate(scope, condition, sql`sorted.key`)}`)
  const keys = selection.isDirect ? undefined : await walk(selection, request, steps, total)
  if (!keys) return sort(await selection.source())
  const rows = await sort(selection.among(keys))
  // Some have changed meanwhile, and those next in line are not on the list.
  if (keys.length > limit && rows.length <= limit) throw new StaleRead()
  return rows
}

const EMAIL_INDEX = sql`contacts sorted INDEXED BY contacts_email`

function inOrder(after: string | undefined, descending: boolean): SQL {
  const rest = after === undefined ? sql`1` : sql`sorted.email ${descending ? sql`<` : sql`>`} ${after}`
  return sql`${rest} ORDER BY sorted.email ${direction(descending)}`
}

/** The first members along the index. It gives up once it has gone further than sorting them all would take. */
async function walk(
  selection: Selection,
  { after, descending, limit }: PageRequest<string>,
  steps: number,
  total: number,
): Promise<number[] | undefined> {
  const [{ scope }, members] = [selection, await selection.members()]
  const found: number[] = []
  for (let [from, size, walked] = [after, steps, 0]; walked <= 2 * total; walked += size) {
    size = Math.min(size * PATIENCE, KEYS_PER_READ)
    const rows = await selection.read(sql<{ keys: string; last: string }>`
      SELECT json_group_array(key) AS keys, ${descending ? sql`min` : sql`max`}(email) AS last
      FROM (SELECT key, email FROM ${EMAIL_INDEX} WHERE sorted.book = ${scope.book} AND ${inOrder(from, descending)} LIMIT ${size})`)
    const keys: number[] = JSON.parse(only(rows).keys)
    for (const key of keys) if (hasBit(members, sequenceOf(key))) found.push(key)
    if (found.length > limit || keys.length < size) return found.slice(0, 2 * (limit + 1))
    from = only(rows).last
  }
  return undefined
}
