import { z } from '@hono/zod-openapi'
import { Sequence } from '../book/key-range'
import type { Scope } from '../book/scope'
import { retryOnRace } from '../db/retry'
import { Cursors, type Page } from '../pages'
import { presentContact } from './fields'
import { type ContactPage, pageByEmail, pageByKey } from './filter/page'
import type { ContactQuery, Filter } from './filter/schemas'
import { Selection } from './filter/selection'
import type { Order } from './filter/sql'
import type { Contact } from './schemas'

type PageReader<Position> = (
  selection: Selection,
  after: Position | undefined,
  order: Order,
  total: number | null,
) => Promise<ContactPage<Position>>

export function listContacts(scope: Scope, query: ContactQuery): Promise<Page<Contact>> {
  return query.sort.endsWith('email')
    ? list(scope, query, z.string(), pageByEmail)
    : list(scope, query, Sequence, pageByKey)
}

export function countContacts(scope: Scope, filter: Filter): Promise<number> {
  return retryOnRace(async () => (await Selection.of(scope, filter, 'read')).total())
}

function list<Position>(
  scope: Scope,
  query: ContactQuery,
  position: z.ZodType<Position>,
  readPage: PageReader<Position>,
): Promise<Page<Contact>> {
  const cursors = new Cursors(`contacts ${query.sort}`, position)
  const after = cursors.read(query.cursor)
  const order = { descending: query.sort.startsWith('-'), limit: query.limit }
  return retryOnRace(async () => {
    const selection = await Selection.of(scope, query, 'read')
    // The total comes first, so that the page can use the bitmaps that counting has read.
    const total = query.total ? await selection.total() : null
    const { rows, next } = await readPage(selection, after, order, total)
    return { data: rows.map((row) => presentContact(scope, row)), nextCursor: cursors.write(next), total }
  })
}
