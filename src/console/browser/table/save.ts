// Saves a cell without undoing what a colleague has done since its row was loaded.
import type { Contact } from '#types/crm/contacts/schemas'
import { call, Refusal } from '../api'
import type { Column } from './columns'

const listOf = (value: unknown): string[] => [value ?? []].flat().map(String)

const without = (items: string[], others: string[]): string[] =>
  items.filter((item) => !others.some((other) => other.toLowerCase() === item.toLowerCase()))

export const isConflict = (error: unknown): error is Refusal =>
  error instanceof Refusal && error.explanation.reason === 'changed_meanwhile'

export const fetchContact = (id: string): Promise<Contact> => call('GET', `/contacts/${id}`)

export type Change = { column: Column; from: unknown; to: unknown }

/** A change to a list, without the items that a colleague had already added or removed: an undo must leave those. */
export function ownPart({ column, from, to }: Change, before: Contact): Change {
  const [was, is, had] = [listOf(from), listOf(to), listOf(column.read(before))]
  const [added, removed] = [without(is, was), without(was, is)]
  return { column, from: without(was, without(removed, had)), to: [...without(is, added), ...without(added, had)] }
}

/** Of a list, only what was added and removed is saved. Any other value is refused unless the field still has `from`. */
export async function saveCell(contact: Contact, change: Change): Promise<Contact> {
  const { column, from, to } = change
  const { update = () => ({}), read, type } = column
  const patch = (value: unknown, expected: unknown): Promise<Contact> =>
    call('PATCH', `/contacts/${contact.id}`, { ...update(value ?? null), if_unchanged: update(expected ?? null) })
  if (type !== 'tags' && type !== 'multi_select') return patch(to, from)
  const [added, removed] = [without(listOf(to), listOf(from)), without(listOf(from), listOf(to))]
  if (type === 'tags') return saveTags(contact, added, removed)
  const merged = [...new Set([...without(listOf(read(contact)), removed), ...added])]
  try {
    return await patch(merged.length > 0 ? merged : null, read(contact))
  } catch (error) {
    if (!isConflict(error)) throw error
    const current = await fetchContact(contact.id)
    // Otherwise the next try would be refused alike.
    if (JSON.stringify(read(current)) === JSON.stringify(read(contact))) throw error
    return saveCell(current, change)
  }
}

async function saveTags({ id, tags }: Contact, names: string[], removed: string[]): Promise<Contact> {
  if (names.length > 0) await call('POST', `/contacts/${id}/tags`, { names })
  for (const tag of tags.filter(({ name }) => without([name], removed).length === 0))
    await call('DELETE', `/contacts/${id}/tags/${tag.id}`)
  return fetchContact(id)
}
