import { v7 as uuid } from 'uuid'
import { changedFields } from '../book/contacts'
import type { Scope } from '../book/scope'
import type { TagFields } from '../book/tags'
import { writeUnique } from '../db/retry'
import { duplicate, notFound } from '../errors'
import { foldName } from '../tags/name'
import type { TagInput } from '../tags/schemas'
import { tagReader } from '../tags/service'
import { applyUpdate, blankContact, presentContact } from './fields'
import { addLinks, findByEmails, findContact, type StoredContact, saveContact } from './repository'
import type { Contact, ContactUpdate, NewContact, TagsToAdd } from './schemas'

export { changeLink as changeTag, removeContact as deleteContact } from './repository'

export async function createContact(scope: Scope, input: NewContact): Promise<Contact> {
  const id = uuid()
  const fields = applyUpdate(blankContact(input.email), input)
  const tags = await readTags(scope, input.tags ?? [])
  const saved = await writeUnique(
    () => saveContact(scope, id, { added: [{ ...fields, id }], tagged: [{ id, tags }] }),
    () => emailConflict(scope, input.email),
  )
  return presentContact(scope, saved)
}

export async function getContact(scope: Scope, id: string): Promise<Contact> {
  return presentContact(scope, await requireContact(scope, id))
}

export async function updateContact(scope: Scope, id: string, update: ContactUpdate): Promise<Contact> {
  const tags = update.tags === undefined ? undefined : await readTags(scope, update.tags ?? [])
  const save = async (): Promise<StoredContact> => {
    const before = await requireContact(scope, id)
    const change = { before, after: applyUpdate(before, update) }
    const newTags = tags && !hasExactly(presentContact(scope, before), tags) ? tags : undefined
    if (!newTags && changedFields(change).length === 0) return before
    return saveContact(scope, id, { read: [before], updated: [change], tagged: [{ id, tags: newTags ?? [] }] }, newTags)
  }
  return presentContact(scope, await writeUnique(save, () => emailConflict(scope, update.email)))
}

export async function addTags(scope: Scope, id: string, { tag_ids = [], names = [] }: TagsToAdd): Promise<Contact> {
  return presentContact(scope, await addLinks(scope, id, tag_ids, await readTags(scope, names)))
}

async function readTags(scope: Scope, inputs: TagInput[]): Promise<TagFields[]> {
  return (await tagReader(scope, inputs))(inputs)
}

function hasExactly(contact: Contact, tags: TagFields[]): boolean {
  const current = new Set(contact.tags.map((tag) => foldName(tag.name)))
  return current.size === tags.length && tags.every((tag) => current.has(tag.folded_name))
}

async function requireContact(scope: Scope, id: string): Promise<StoredContact> {
  const contact = await findContact(scope, id)
  if (!contact) throw notFound('contact', id)
  return contact
}

async function emailConflict(scope: Scope, email: string | undefined): Promise<Error | undefined> {
  const [owner] = email ? await findByEmails(scope, [email]) : []
  return (
    owner &&
    duplicate(
      'This workspace has a contact with this email. Update that one, or upsert by POST /api/contacts/bulk.',
      owner.id,
    )
  )
}
