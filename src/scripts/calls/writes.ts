// What a script writes, through the services that the API uses.
import type { Scope } from '../../book/scope'
import { bulkTag } from '../../crm/contacts/bulk/actions'
import { findKeys } from '../../crm/contacts/bulk/repository'
import { allOf } from '../../crm/contacts/filter/condition'
import type { Contact, ContactUpdate, NewContact } from '../../crm/contacts/schemas'
import { addTags, changeTag, createContact, getContacts, updateContact } from '../../crm/contacts/service'
import { createTag } from '../../crm/tags/service'
import type { NewInteraction } from '../../crm/timeline/schemas'
import { createInteraction } from '../../crm/timeline/service'
import type { NewMessage } from '../../mail/messages/schemas'
import { sendMessage } from '../../mail/messages/service'
import { notFound } from '../../platform/errors'
import type { Sent } from '../ctx'
import { tagNamed } from './reads'

export type Side = 'add' | 'remove'

/** A dry run has its own, in dry-writes.ts. */
export type Writes = {
  /** Whether the contact exists only in a dry run. */
  isMadeUp: (id: string) => boolean
  get: (id: string) => Promise<Contact | null>
  create: (fields: NewContact) => Promise<Contact>
  update: (id: string, fields: ContactUpdate) => Promise<Contact>
  tagOne: (side: Side, id: string, name: string) => Promise<void>
  /** Says how many of the contacts exist. */
  tagMany: (side: Side, ids: string[], name: string) => Promise<number>
  interact: (id: string, interaction: NewInteraction) => Promise<void>
  /** Throws `NotMailable` where consent is lacking. */
  send: (id: string, message: NewMessage) => Promise<Sent>
}

export async function countExisting(scope: Scope, ids: string[]): Promise<number> {
  return (await findKeys(scope, ids, allOf())).found
}

export async function requireExisting(scope: Scope, id: string): Promise<void> {
  if ((await countExisting(scope, [id])) === 0) throw notFound('contact', id)
}

export function realWrites(scope: Scope): Writes {
  return {
    isMadeUp: () => false,
    get: async (id) => (await getContacts(scope, [id]))[0] ?? null,
    create: (fields) => createContact(scope, fields),
    update: (id, fields) => updateContact(scope, id, fields),
    async tagOne(side, id, name) {
      if (side === 'add') return void (await addTags(scope, id, { names: [name] }))
      const tag = await tagNamed(scope, name)
      await (tag ? changeTag(scope, side, id, tag.id) : requireExisting(scope, id))
    },
    async tagMany(side, ids, name) {
      const tag = (await tagNamed(scope, name)) ?? (side === 'add' && (await createTag(scope, { name })))
      if (!tag) return countExisting(scope, ids)
      return (await bulkTag(scope, { ids, add: [], remove: [], [side]: [tag.id] })).matched
    },
    interact: async (contact_id, interaction) => void (await createInteraction(scope, { ...interaction, contact_id })),
    async send(id, message) {
      const { status, failure } = await sendMessage(scope, id, message)
      return { status: status === 'failed' || status === 'unknown' ? status : 'sent', reason: failure }
    },
  }
}
