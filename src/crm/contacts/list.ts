import { z } from '@hono/zod-openapi'
import { Sequence } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { retryOnRace } from '../../platform/db/retry'
import { Cursors, type Page } from '../../platform/pages'
import { presentContacts } from './fields'
import { pageByEmail } from './filter/page-by-email'
import { FieldPosition, pageByField } from './filter/page-by-field'
import { type ContactPage, type PageRequest, pageByKey } from './filter/page-by-key'
import type { ContactQuery, Filter } from './filter/schemas'
import { Selection } from './filter/selection'
import type { Contact } from './schemas'

const EmailPosition = z.string()

export function listContacts(scope: Scope, query: ContactQuery): Promise<Page<Contact>> {
  const field = query.sort.replace(/^-/, '')
  if (field === 'created_at') return list(scope, query, Sequence, pageByKey)
  if (field === 'email') return list(scope, query, EmailPosition, pageByEmail)
  return list(scope, query, FieldPosition, (...args) => pageByField(...args, field))
}

export function countContacts(scope: Scope, filter: Filter): Promise<number> {
  return retryOnRace(async () => (await Selection.of(scope, filter, 'count')).total())
}

async function list<Position>(
  scope: Scope,
  { sort, cursor, limit, total, ...filter }: ContactQuery,
  position: z.ZodType<Position>,
  readPage: (scope: Scope, filter: Filter, request: PageRequest<Position>) => Promise<ContactPage<Position>>,
): Promise<Page<Contact>> {
  const cursors = new Cursors(`contacts ${sort}`, position)
  const request = { after: cursors.read(cursor), descending: sort.startsWith('-'), limit, total }
  const page = await retryOnRace(() => readPage(scope, filter, request))
  return {
    data: await presentContacts(scope, page.rows),
    nextCursor: cursors.write(page.next),
    total: page.total,
  }
}
