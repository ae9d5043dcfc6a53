// What one pasted row changes of its contact.
import type { Contact } from '#types/crm/contacts/schemas'
import { nameOf } from '../../contact-words'
import { type Column, fromWords, inWords, NAME } from './columns'
import { joined } from './new-row'

export function byAddress(contacts: Map<string, Contact>): Map<string, Contact> {
  return new Map(
    [...contacts.values()].flatMap((contact) =>
      [contact.email, ...contact.other_emails].map((email) => [email, contact] as const),
    ),
  )
}

/**
 * `seen` is the contact as the table shows it, and `current` as it is stored. A cell that is empty, or says what the table
 * shows, changes nothing. One that a colleague has changed since is left, and named in `disputed`.
 */
export function readRow(
  columns: (Column | undefined)[],
  row: string[],
  seen: Contact | undefined,
  current: Contact | undefined,
): { body: Record<string, unknown>; disputed: string[] } {
  const [known, disputed]: [Contact | undefined, string[]] = [seen ?? current, []]
  const updates = columns.flatMap((column, place) => {
    const text = row[place] ?? ''
    if (!column?.update || !text.trim()) return []
    const wordsOf = (contact: Contact): string => inWords(column, column.read(contact)).trim()
    if (column.id !== 'email' && known && [known, current ?? known].map(wordsOf).includes(text.trim())) return []
    const value = fromWords(column, text, known)
    if (column === NAME && !Object(value).last_name) return { first_name: text.trim() }
    if (seen && current && column.id !== 'email' && column.type !== 'tags' && wordsOf(seen) !== wordsOf(current)) {
      disputed.push(`${column.label} of ${nameOf(current)}`)
      return []
    }
    return column.update(value)
  })
  return { body: joined(updates), disputed }
}
