// Between a contact as the API shows it and as it is stored.
import type { ContactFields } from '../book/contacts'
import type { Scope } from '../book/scope'
import { isoTime } from '../schemas'
import { mergeCustomFields } from './custom-fields'
import type { StoredContact, StoredTag } from './repository'
import type { Contact, ContactUpdate } from './schemas'

export function blankContact(email: string): ContactFields {
  const text = { first_name: null, last_name: null, phone: null, company: null, notes: null }
  return { email, ...text, is_unsubscribed: 0, custom_fields: '{}' }
}

/** A field left out is unchanged, and null clears it. */
export function applyUpdate(contact: ContactFields, update: ContactUpdate): ContactFields {
  const {
    email = contact.email,
    first_name = contact.first_name,
    last_name = contact.last_name,
    phone = contact.phone,
    company = contact.company,
    notes = contact.notes,
    is_unsubscribed = contact.is_unsubscribed,
  } = update
  const custom_fields = mergeCustomFields(contact.custom_fields, update.custom_fields)
  return {
    email,
    first_name,
    last_name,
    phone,
    company,
    notes,
    is_unsubscribed: Number(is_unsubscribed),
    custom_fields,
  }
}

export function presentContact(scope: Scope, row: StoredContact): Contact {
  const tags: StoredTag[] = JSON.parse(row.tags)
  return {
    id: row.id,
    workspace_id: scope.workspaceId,
    email: row.email,
    first_name: row.first_name,
    last_name: row.last_name,
    phone: row.phone,
    company: row.company,
    notes: row.notes,
    is_unsubscribed: row.is_unsubscribed === 1,
    custom_fields: JSON.parse(row.custom_fields),
    tags: tags.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, id, name, color, emoji]) => ({ id, name, color, emoji })),
    created_at: isoTime(row.created_at),
    updated_at: isoTime(row.updated_at),
  }
}
