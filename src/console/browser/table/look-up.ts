import type { Filter } from '#types/crm/contacts/filter/schemas'
import type { Contact } from '#types/crm/contacts/schemas'
import type { Page } from '#types/platform/pages'
import { call } from '../api'
import { narrowed } from './filters/conditions'
import { filterQuery } from './state'

// What keeps a query string of the longest addresses under the 16 KB that a URL can have.
const ADDRESSES_PER_CALL = 40

export type Found = Map<string, Contact>

/** The contacts of a filter that have these addresses, by id. */
export async function lookUp(addresses: string[], within: Filter = {}): Promise<Found> {
  const found: Found = new Map()
  for (let start = 0; start < addresses.length; start += ADDRESSES_PER_CALL) {
    const value = addresses.slice(start, start + ADDRESSES_PER_CALL)
    const query = filterQuery({ total: 'false' }, narrowed(within, { field: 'email', operator: 'in', value }))
    for (const contact of (await call<Page<Contact>>('GET', `/contacts?${query}`)).data) found.set(contact.id, contact)
  }
  return found
}
