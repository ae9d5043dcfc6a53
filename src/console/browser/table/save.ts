// Saves a cell without undoing what a colleague has done since its row was loaded.
import type { Contact } from '#types/crm/contacts/schemas'
import { call, Refusal } from '../api'
import type { Column } from './columns'

const listOf = (value: unknown): string[] => [value ?? []].flat().map(String)

const without = (items: string[], others: string[]): string[] => items.filter((item) => !others.includes(item))

/** The list `now`, with the items added and removed that `after` adds to and removes from `before`. */
function changedAlike(before: unknown, after: unknown, now: unknown): string[] {
  const [was, is] = [listOf(before), listOf(after)]
  return [...new Set([...without(listOf(now), without(was, is)), ...without(is, was)])]
}

/** The value that takes an edit back. In a list, a colleague's items stay. */
export function undone(before: unknown, after: unknown, now: unknown): unknown {
  return Array.isArray(before) || Array.isArray(after) ? changedAlike(after, before, now) : before
}

export const isConflict = (error: unknown): error is Refusal =>
  error instanceof Refusal && error.explanation.reason === 'changed_meanwhile'

export const fetchContact = (id: string): Promise<Contact> => call('GET', `/contacts/${id}`)

/** Of a list, only what was added and removed is saved. Any other value is refused if the field has changed. */
export async function saveCell(contact: Contact, column: Column, value: unknown): Promise<Contact> {
  const { update = () => ({}), read, type } = column
  if (type === 'tags') return saveTags(contact, listOf(value))
  const body = { ...update(value), if_unchanged: update(read(contact) ?? null) }
  try {
    return await call<Contact>('PATCH', `/contacts/${contact.id}`, body)
  } catch (error) {
    if (type !== 'multi_select' || !isConflict(error)) throw error
    const current = await fetchContact(contact.id)
    // Otherwise the next try would be refused alike.
    if (JSON.stringify(read(current)) === JSON.stringify(read(contact))) throw error
    const merged = changedAlike(read(contact), value, read(current))
    return saveCell(current, column, merged.length > 0 ? merged : null)
  }
}

async function saveTags({ id, tags }: Contact, wanted: string[]): Promise<Contact> {
  const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase()
  const names = wanted.filter((name) => !tags.some((tag) => isSame(tag.name, name)))
  if (names.length > 0) await call('POST', `/contacts/${id}/tags`, { names })
  for (const tag of tags.filter(({ name }) => !wanted.some((each) => isSame(each, name))))
    await call('DELETE', `/contacts/${id}/tags/${tag.id}`)
  return fetchContact(id)
}
