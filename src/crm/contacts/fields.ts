// Between a contact as the API shows it and as it is stored.

import { emailOf, otherEmailsOf, withAddresses } from '../../book/addresses'
import type { ContactFields } from '../../book/contacts'
import type { Layout } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { only } from '../../platform/db/sql'
import { isoTime, isoTimeOrNull } from '../../platform/schemas'
import { sha256 } from '../../platform/text/bytes'
import { type FieldLayout, mergeCustomFields } from './custom-fields'
import type { StoredContact, StoredTag } from './repository'
import type { Contact, ContactUpdate } from './schemas'

/** It has no address yet. */
export function blankContact(id: string): ContactFields {
  const text = { first_name: null, last_name: null, phone: null, company: null, notes: null }
  return { ...withAddresses(id, []), ...text, is_unsubscribed: 0, custom_fields: '{}' }
}

/** A field left out is unchanged, and null clears it. The addresses have rules of their own, in addresses.ts. */
export function applyUpdate(contact: ContactFields, update: ContactUpdate, layout: FieldLayout): ContactFields {
  const {
    first_name = contact.first_name,
    last_name = contact.last_name,
    phone = contact.phone,
    company = contact.company,
    notes = contact.notes,
    is_unsubscribed = contact.is_unsubscribed,
  } = update
  const custom_fields = mergeCustomFields(contact.custom_fields, update.custom_fields, layout)
  return {
    email: contact.email,
    other_emails: contact.other_emails,
    first_name,
    last_name,
    phone,
    company,
    notes,
    is_unsubscribed: Number(is_unsubscribed),
    custom_fields,
  }
}

/** Call `expectLayout` before the rows are read, and this takes no D1 call. */
export async function presentContacts(scope: Scope, rows: StoredContact[]): Promise<Contact[]> {
  const layout = await layoutOf(scope)
  const contacts = rows.map((row) => present(scope, row, layout))
  // The address alone gives the URL, so no request ever waits for Gravatar.
  if (layout.hasAvatars)
    for (const contact of contacts.filter(({ email }) => email))
      contact.avatar_url = `https://gravatar.com/avatar/${await sha256(contact.email)}?d=mp`
  return contacts
}

export async function presentContact(scope: Scope, row: StoredContact): Promise<Contact> {
  return only(await presentContacts(scope, [row]))
}

function present(scope: Scope, row: StoredContact, { hidden, stages }: Layout): Contact {
  const custom_fields = JSON.parse(row.custom_fields)
  for (const key of hidden) delete custom_fields[key]
  const tags: StoredTag[] = JSON.parse(row.tags)
  const created_at = isoTime(row.created_at)
  return {
    id: row.id,
    workspace_id: scope.workspaceId,
    email: emailOf(row),
    other_emails: otherEmailsOf(row),
    first_name: row.first_name,
    last_name: row.last_name,
    phone: row.phone,
    company: row.company,
    notes: row.notes,
    is_unsubscribed: row.is_unsubscribed === 1,
    stage: stages.find(({ number }) => number === row.stage)?.name ?? '',
    avatar_url: null,
    last_interaction_at: isoTimeOrNull(row.last_interaction_at),
    custom_fields,
    tags: tags.sort(([a], [b]) => (a < b ? -1 : 1)).map(([, id, name, color, emoji]) => ({ id, name, color, emoji })),
    created_at,
    updated_at: row.updated_at === row.created_at ? created_at : isoTime(row.updated_at),
  }
}
