// How an upsert knows a contact again that came without an address. The contact keeps every fingerprint that it has
// had in that state, so the same phone book still finds it after it was renamed, given an address, or merged.
import { type SQL, sql } from 'drizzle-orm'
import { eachInParts } from '../platform/db/sql'
import { searchWords } from '../platform/text/fold'
import { isWholeNumber, phoneEnding } from '../platform/text/phone'
import type { Scope } from './scope'
import type { ContactRow } from './tables'

export type Traits = Partial<Pick<ContactRow, 'first_name' | 'last_name' | 'phone' | 'company'>>

const wordsOf = (...texts: (string | null | undefined)[]): string[] => searchWords(texts.join(' ').replaceAll(',', ' '))

/** The name in any order, with the phone or else the company. Of a phone it has the end, so compare the phones too. */
export function fingerprintOf({ first_name, last_name, phone, company }: Traits): string {
  const rest = phone && isWholeNumber(phone) ? [phoneEnding(phone)] : wordsOf(phone?.trim() || company)
  return `${wordsOf(first_name, last_name).sort().join(' ')}\n${rest.join(' ')}`
}

/** `origin_id` is the id that the contact came with, as from another workspace's export. */
export type Fingerprinted = Traits & { id: string; origin_id?: string | undefined }

export function storeFingerprints(scope: Scope, contacts: Fingerprinted[]): SQL[] {
  const rows = contacts.map((contact) => [contact.id, fingerprintOf(contact), contact.phone, contact.origin_id])
  return eachInParts(rows).map(
    (part) => sql`
      INSERT INTO contact_fingerprints (contact_key, fingerprint, book, phone, origin_id)
      SELECT contacts.key, value ->> 1, book, value ->> 2, value ->> 3
      FROM ${part} CROSS JOIN contacts WHERE book = ${scope.book} AND contacts.id = value ->> 0
      ON CONFLICT DO UPDATE SET phone = excluded.phone`,
  )
}
