// Finds the contacts that someone who is being added may be already. Each question is answered from an index.
import type { Contact } from '#types/crm/contacts/schemas'
import type { Page } from '#types/platform/pages'
import { nameOf } from '../../contact-words'
import { call } from '../api'

const [MOST_COMPARED, MOST_SHOWN] = [20, 3]

// Two spellings of a number differ only at their start.
const PHONE_ENDING = 7

export type Draft = Record<'email' | 'first_name' | 'last_name' | 'phone', string>

export type Alike = { contact: Contact; by: 'address' | 'phone' | 'name' }

const endingOf = (phone: string | null): string => (phone ?? '').replace(/\D/g, '').slice(-PHONE_ENDING)

/** It is a hint, so a question that fails finds no one. Adding still refuses an address that is taken. */
async function ask(filter: Record<string, string>): Promise<Contact[]> {
  const query = new URLSearchParams({ ...filter, limit: String(MOST_COMPARED), total: 'false' })
  return (await call<Page<Contact>>('GET', `/contacts?${query}`).catch(() => undefined))?.data ?? []
}

/** The surest first. */
export async function findAlike({ email, first_name, last_name, phone }: Draft): Promise<Alike[]> {
  const name = `${first_name} ${last_name}`
  const [byAddress, byPhone, byName] = await Promise.all([
    /^.+@[^\s.]+(\.[^\s.]+)*\.[^\s.]{2,}$/.test(email) ? ask({ email }) : [],
    endingOf(phone).length === PHONE_ENDING ? ask({ search: phone }) : [],
    first_name && last_name ? ask({ search: name }) : [],
  ])
  const found = [
    ...byAddress.map((contact): Alike => ({ contact, by: 'address' })),
    ...byPhone
      .filter((each) => endingOf(each.phone) === endingOf(phone))
      .map((contact): Alike => ({ contact, by: 'phone' })),
    ...byName
      .filter((each) => nameOf(each).localeCompare(name, 'en', { sensitivity: 'base' }) === 0)
      .map((contact): Alike => ({ contact, by: 'name' })),
  ]
  return found
    .filter(({ contact }, i) => found.findIndex((other) => other.contact.id === contact.id) === i)
    .slice(0, MOST_SHOWN)
}
