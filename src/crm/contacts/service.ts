import { v7 as uuid } from 'uuid'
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
import { applyUpdate, blankContact, presentContact } from './fields'
import { addLinks, findByEmails, findContact, moveContact, type StoredContact, saveContact } from './repository'
import type { Contact, ContactUpdate, NewContact, StageMove, TagsToAdd } from './schemas'

export { changeLink as changeTag, removeContact as deleteContact } from './repository'

export async function createContact(scope: Scope, input: NewContact): Promise<Contact> {
  const id = uuid()
  expectLayout(scope)
  const tags = await readTags(scope, input.tags ?? [])
  const layout = input.custom_fields || input.stage ? await layoutOf(scope) : undefined
  const fields = applyUpdate(blankContact(input.email), input, layout ?? { fields: [], hidden: [] })
  const stage = layout && input.stage ? stageNamed(layout, input.stage) : undefined
  const changes = {
    added: [{ ...fields, id, stage: stage?.number }],
    addedStages: stage ? [stage] : [],
    tagged: [{ id, tags }],
  }
  scope.storage.noteForRepeat(id)
  const saved = await writeUnique(
    () => saveContact(scope, id, changes),
    () => emailConflict(scope, input.email),
  )
  return presentContact(scope, saved)
}

export async function getContact(scope: Scope, id: string): Promise<Contact> {
  expectLayout(scope)
  return presentContact(scope, await requireContact(scope, id))
}

export async function updateContact(scope: Scope, id: string, update: ContactUpdate): Promise<Contact> {
  expectLayout(scope)
  const tags = update.tags === undefined ? undefined : await readTags(scope, update.tags ?? [])
  const save = async (): Promise<StoredContact> => {
    const [before, layout] = [await requireContact(scope, id), await layoutOf(scope)]
    const change = { before, after: applyUpdate(before, update, layout) }
    const newTags = tags && !hasExactly(await presentContact(scope, before), tags) ? tags : undefined
    const to = update.stage === undefined ? undefined : stageNamed(layout, update.stage)
    const moved =
      to && to.number !== before.stage ? [{ keys: [before.key], change: { ...layout, to, reason: null } }] : []
    if (!newTags && moved.length === 0 && changedFields(change).length === 0) return before
    return saveContact(
      scope,
      id,
      { read: [before], updated: [change], moved, tagged: [{ id, tags: newTags ?? [] }] },
      newTags,
    )
  }
  return presentContact(scope, await writeUnique(save, () => emailConflict(scope, update.email)))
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
      advised(
        'email_taken',
        'This workspace has a contact with this email.',
        'Update that one, or upsert by POST /api/contacts/bulk.',
      ),
      owner.id,
    )
  )
}
