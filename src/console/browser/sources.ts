// What pickers offer. Each asks the server, so it finds one among any number.
import type { Source } from '#types/console/ui/picker'
import type { Contact } from '#types/crm/contacts/schemas'
import type { Reachable } from '#types/directory/users/access-repository'
import type { Page } from '#types/platform/pages'
import { nameOf } from '../contact-words'
import { count } from '../words'
import { call, HEADERS } from './api'
import { avatar, dot } from './chips'
import type { Choice } from './combobox'
import { offeredTags } from './tags'

export type Found = Choice & { id: string }

async function list<Item>(path: string, query: Record<string, string>, limit: number): Promise<Item[]> {
  const given = Object.entries({ ...query, limit: String(limit), total: 'false' }).filter(([, value]) => value)
  return (await call<Page<Item>>('GET', `/${path}?${new URLSearchParams(given)}`)).data
}

export async function search(of: Source, text: string, limit = 8): Promise<Found[]> {
  if (of === 'tags') {
    const { tags } = await offeredTags(text, limit)
    return tags.map(({ id, name, color, contact_count }) => ({
      id,
      name,
      lead: dot(color),
      detail: count(contact_count),
    }))
  }
  if (of === 'contacts') {
    const contacts = await list<Contact>(of, { search: text, sort: '-created_at' }, limit)
    return contacts.map((contact) => ({
      id: contact.id,
      name: nameOf(contact),
      lead: avatar(contact),
      detail: nameOf(contact) === contact.email ? '' : contact.email,
    }))
  }
  if (of === 'workspaces') {
    const answer = await fetch(`/workspaces?${new URLSearchParams({ search: text })}`, {
      headers: { Accept: 'application/json' },
    })
    const { data }: Page<Reachable> = await answer.json()
    return data.filter(({ id, role }) => role !== 'viewer' && id !== HEADERS['X-Workspace-Id']).slice(0, limit)
  }
  const named = await list<{ id: string; name?: string; subject?: string }>(of, { search: text }, limit)
  return named.map(({ id, name, subject }) => ({ id, name: name ?? subject ?? '' }))
}
