// A contact's addresses. Its row has them all, and `contact_addresses` is the index of those beside `email`.
//
// A contact without an address has a stand-in in `email`: a space and its id. That keeps the column unique, and gives
// the contact's opt-outs something to belong to until it gets an address. No answer shows it.
import { type SQL, sql } from 'drizzle-orm'
import { UniqueViolation } from '../platform/db/failures'
import { each, failIf, type Statement } from '../platform/db/sql'
import type { Scope } from './scope'
import type { ContactRow } from './tables'

export type Addressed = Pick<ContactRow, 'email' | 'other_emails'>

export const standInFor = (id: string): string => ` ${id}`

export const isStandIn = (email: string): boolean => email.startsWith(' ')

export const isStandInSql = (email: SQL): SQL => sql`(${email} < '!')`

/** Empty where the contact has none. */
export function emailOf({ email }: Pick<Addressed, 'email'>): string {
  return isStandIn(email) ? '' : email
}

export function otherEmailsOf({ other_emails }: Partial<Addressed>): string[] {
  return other_emails ? JSON.parse(other_emails) : []
}

/** `email` comes first, even where it is a stand-in. */
export function addressesOf(contact: Addressed): string[] {
  return [contact.email, ...otherEmailsOf(contact)]
}

export function realAddressesOf(contact: Addressed): string[] {
  return isStandIn(contact.email) ? [] : addressesOf(contact)
}

/** The columns for a list of addresses, whose first gets the mail. */
export function withAddresses(id: string, addresses: string[]): Addressed {
  const [email = standInFor(id), ...others] = new Set(addresses)
  return { email, other_emails: others.length > 0 ? JSON.stringify(others) : null }
}

/** All the addresses of the contact in `row`, as a table with `value`. */
export function addressesIn(row: SQL): SQL {
  return sql`json_each(json_insert(coalesce(${row}.other_emails, '[]'), '$[#]', ${row}.email))`
}

export function holdsAddress(row: SQL, email: SQL): SQL {
  const others = sql`SELECT other.value FROM json_each(${row}.other_emails) other`
  return sql`(${row}.email = ${email} OR (${row}.other_emails IS NOT NULL AND ${email} IN (${others})))`
}

/** The key of the contact that has this address, or null. */
export function keyAt(scope: Scope, email: SQL): SQL {
  return sql`coalesce(
    (SELECT own.key FROM contacts own WHERE own.book = ${scope.book} AND own.email = ${email}),
    (SELECT other.contact_key FROM contact_addresses other WHERE other.book = ${scope.book} AND other.email = ${email})
  )`
}

/** SQLite tests this once, before it reads a list, so a book without second addresses pays nothing for them. */
const hasOtherEmails = (scope: Scope): SQL => sql`(SELECT 1 FROM contact_addresses WHERE book = ${scope.book})`

/** What follows FROM, for the contacts that have any of the addresses that `emails` selects. It ends in a WHERE clause. */
export function contactsAt(scope: Scope, emails: SQL): SQL {
  return sql`
    contacts WHERE contacts.key IN (
      SELECT key FROM contacts WHERE book = ${scope.book} AND email IN (${emails})
      UNION ALL SELECT contact_key FROM contact_addresses
      WHERE ${hasOtherEmails(scope)} AND book = ${scope.book} AND email IN (${emails})
    )`
}

/** Selects what the index should have for some contacts. `contacts` ends in a WHERE clause. */
export function selectOtherEmails(contacts: SQL): SQL {
  return sql`
    SELECT owner.key AS contact_key, other.value AS email, owner.book
    FROM (SELECT key, book, other_emails FROM ${contacts} AND other_emails IS NOT NULL) owner
    CROSS JOIN json_each(owner.other_emails) other`
}

/**
 * Brings the index up to date for contacts that have just been written, which `contacts` gives. Where one of their
 * addresses is another contact's, the commit fails as it would on a unique index.
 */
export function indexAddresses(scope: Scope, contacts: SQL, hasOthers: boolean): Statement[] {
  const keys = sql`SELECT key FROM ${contacts}`
  const clash = (written: SQL, table: SQL): Statement =>
    failIf(
      sql`${hasOtherEmails(scope)} AND EXISTS (SELECT 1 FROM ${table} WHERE book = ${scope.book} AND email IN (${written}))`,
      () => new UniqueViolation(),
    )
  const ownIsFree = clash(sql`SELECT email FROM ${contacts}`, sql`contact_addresses`)
  if (!hasOthers) return [ownIsFree]
  return [
    sql`DELETE FROM contact_addresses WHERE contact_key IN (${keys})`,
    sql`INSERT INTO contact_addresses (contact_key, email, book) ${selectOtherEmails(contacts)}`,
    ownIsFree,
    clash(sql`SELECT email FROM contact_addresses WHERE contact_key IN (${keys})`, sql`contacts`),
  ]
}

export function selectAddresses(addresses: string[]): SQL {
  return sql`SELECT value AS email FROM ${each(addresses)}`
}
