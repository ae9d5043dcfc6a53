import { v7 as uuid } from 'uuid'
import { addressesOf, isStandIn } from '../../book/addresses'
import { changedFields } from '../../book/contacts'
import { expectLayout, layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import type { StageChange } from '../../book/stages'
import type { TagFields } from '../../book/tags'
import { writeUnique } from '../../platform/db/retry'
import { advised, duplicate, notFound } from '../../platform/errors'
import { stageNamed } from '../fields/built-in'
import { foldName } from '../tags/name'
import type { TagInput } from '../tags/schemas'
import { tagReader } from '../tags/service'
import { readdressed, requireIdentity } from './addresses'
import { applyUpdate, blankContact, presentContact, presentContacts } from './fields'
import {
  addLinks,
  findByEmails,
  findContact,
  findContactsById,
  moveContact,
  type StoredContact,
  saveContact,
} from './repository'
import type { Contact, ContactUpdate, NewContact, StageMove, TagsToAdd } from './schemas'
import { requireAsRead } from './unchanged'

export { changeLink as changeTag, removeContact as deleteContact } from './repository'

export async function createContact(scope: Scope, input: NewContact): Promise<Contact> {
  const id = uuid()
  expectLayout(scope)
  const tags = await readTags(scope, input.tags ?? [])
  const layout = input.custom_fields || input.stage || !input.email ? await layoutOf(scope) : undefined
  const blank = applyUpdate(blankContact(id), input, layout ?? { fields: [], hidden: [] })
  const fields = readdressed(id, blank, input)
  requireIdentity(fields, layout?.isEmailOptional ?? false)
  const stage = layout && input.stage ? stageNamed(layout, input.stage) : undefined
  const changes = {
    added: [{ ...fields, id, stage: stage?.number }],
    addedStages: stage ? [stage] : [],
    tagged: [{ id, tags }],
  }
  scope.storage.noteForRepeat(id)
  const saved = await writeUnique(
    () => saveContact(scope, id, changes),
    () => emailConflict(scope, id, input),
  )
  return presentContact(scope, saved)
}

export async function getContact(scope: Scope, id: string): Promise<Contact> {
  expectLayout(scope)
  return presentContact(scope, await requireContact(scope, id))
}

/** In the order of the ids. One that names no contact is passed over. */
export async function getContacts(scope: Scope, ids: string[]): Promise<Contact[]> {
  expectLayout(scope)
  const found = await findContactsById(scope, ids)
  return presentContacts(
    scope,
    ids.flatMap((id) => found.get(id) ?? []),
  )
}

export async function updateContact(scope: Scope, id: string, update: ContactUpdate): Promise<Contact> {
  expectLayout(scope)
  const tags = update.tags === undefined ? undefined : await readTags(scope, update.tags ?? [])
  const save = async (): Promise<StoredContact> => {
    const [before, layout] = [await requireContact(scope, id), await layoutOf(scope)]
    if (update.if_unchanged) requireAsRead(await presentContact(scope, before), update)
    const change = { before, after: readdressed(before.id, applyUpdate(before, update, layout), update) }
    // One that has no address already can still be edited once the setting is off again.
    requireIdentity(change.after, layout.isEmailOptional || isStandIn(before.email))
    const newTags = tags && !hasExactly(await presentContact(scope, before), tags) ? tags : undefined
    const to = update.stage === undefined ? undefined : stageNamed(layout, update.stage)
    const moved =
      to && to.number !== before.stage ? [{ keys: [before.key], change: { ...layout, to, reason: null } }] : []
    if (!newTags && moved.length === 0 && changedFields(change).length === 0) return before
    return saveContact(
      scope,
      id,
      { read: [before], updated: [change], moved, tagged: [{ id: before.id, tags: newTags ?? [] }] },
      newTags,
    )
  }
  return presentContact(scope, await writeUnique(save, () => emailConflict(scope, id, update)))
}

export async function addTags(scope: Scope, id: string, { tag_ids = [], names = [] }: TagsToAdd): Promise<Contact> {
  expectLayout(scope)
  return presentContact(scope, await addLinks(scope, id, tag_ids, await readTags(scope, names)))
}

export async function moveToStage(scope: Scope, id: string, move: StageMove): Promise<Contact> {
  return presentContact(scope, await moveContact(scope, id, await stageChangeOf(scope, move)))
}

export async function stageChangeOf(scope: Scope, { stage, reason = null }: StageMove): Promise<StageChange> {
  const layout = await layoutOf(scope)
  return { stages: layout.stages, to: stageNamed(layout, stage), reason }
}

async function readTags(scope: Scope, inputs: TagInput[]): Promise<TagFields[]> {
  return (await tagReader(scope, inputs))(inputs)
}

function hasExactly(contact: Contact, tags: TagFields[]): boolean {
  const current = new Set(contact.tags.map((tag) => foldName(tag.name)))
  return current.size === tags.length && tags.every((tag) => current.has(tag.folded_name))
}

export async function requireContact(scope: Scope, id: string): Promise<StoredContact> {
  const contact = await findContact(scope, id)
  if (!contact) throw notFound('contact', id)
  return contact
}

export async function emailConflict(
  scope: Scope,
  id: string,
  { email, other_emails }: ContactUpdate,
): Promise<Error | undefined> {
  const [wanted, self] = [[email ?? '', ...(other_emails ?? [])], await findContact(scope, id)]
  const owners = (await findByEmails(scope, wanted)).filter(({ key }) => key !== self?.key)
  const owner = owners.find((each) => addressesOf(each).includes(email ?? '')) ?? owners[0]
  if (!owner) return undefined
  const taken = wanted.find((address) => addressesOf(owner).includes(address))
  const explanation =
    taken === email
      ? advised(
          'email_taken',
          'This workspace has a contact with this email.',
          'Update that one, or upsert by POST /api/contacts/bulk.',
        )
      : advised(
          'other_email_taken',
          `Another contact has the address ${taken}.`,
          'If they are one person, merge them by POST /api/contacts/:id/merge.',
        )
  return duplicate(explanation, owner.id)
}
