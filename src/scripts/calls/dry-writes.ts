// Checks each write by the rules of the real one, and makes none.

import { v7 as uuid } from 'uuid'
import { addressesOf, isStandIn } from '../../book/addresses'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { readdressed, requireIdentity } from '../../crm/contacts/addresses'
import { applyUpdate, blankContact, presentContact } from '../../crm/contacts/fields'
import type { StoredContact } from '../../crm/contacts/repository'
import type { Contact, ContactUpdate } from '../../crm/contacts/schemas'
import { emailConflict, getContacts, requireContact } from '../../crm/contacts/service'
import { requireAsRead } from '../../crm/contacts/unchanged'
import { stageNamed } from '../../crm/fields/built-in'
import { NotMailable, prepareMessage } from '../../mail/messages/service'
import { renderFor } from '../../mail/sample'
import { sourceOf } from '../../mail/templates/service'
import { duplicate } from '../../platform/errors'
import { countExisting, requireExisting, type Writes } from './writes'

/** The D1 calls that a real write makes beyond its check here. A dry run pays them too, so that it meets the same limit. */
const UNMADE_CALLS = { tagOff: 1, tagMany: 6, send: 2 }

export function dryWrites(scope: Scope): Writes {
  /** The contacts that the run would have created, which its later calls may name. */
  const madeUp = new Map<string, StoredContact>()
  const pay = (calls: number): void => {
    scope.storage.cost.calls += calls
  }

  async function draft(before: StoredContact, update: ContactUpdate, isNew: boolean): Promise<Contact> {
    const [{ id }, layout] = [before, await layoutOf(scope)]
    if (update.if_unchanged) requireAsRead(await presentContact(scope, before), update)
    const fields = readdressed(id, applyUpdate(before, update, layout), update)
    requireIdentity(fields, layout.isEmailOptional || (!isNew && isStandIn(before.email)))
    const stage = update.stage === undefined ? before.stage : stageNamed(layout, update.stage).number
    const after = { ...before, ...fields, stage }
    const wanted = addressesOf(after)
    const twin = madeUp
      .values()
      .find((other) => other.id !== id && addressesOf(other).some((each) => wanted.includes(each)))
    if (twin) throw duplicate('This run would already have created a contact with this email.', twin.id)
    const isReaddressed = wanted.some((address) => !addressesOf(before).includes(address))
    const taken = isReaddressed ? await emailConflict(scope, id, update) : pay(1)
    if (taken) throw taken
    if (isNew || madeUp.has(id)) madeUp.set(id, after)
    const contact = await presentContact(scope, after)
    if (update.tags === undefined) return contact
    const names = (update.tags ?? []).map((tag) => (typeof tag === 'string' ? tag : tag.name))
    const tagOf = (name: string): Contact['tags'][number] =>
      contact.tags.find((tag) => tag.name === name) ?? { id: uuid(), name, color: null, emoji: null }
    return { ...contact, tags: names.map(tagOf) }
  }

  const requireKnown = async (id: string): Promise<void> => (madeUp.has(id) ? pay(1) : requireExisting(scope, id))

  return {
    isMadeUp: (id) => madeUp.has(id),
    async get(id) {
      const contact = madeUp.get(id)
      return contact ? presentContact(scope, contact) : ((await getContacts(scope, [id]))[0] ?? null)
    },
    async create(fields) {
      const [id, now, { stages }] = [uuid(), Date.now(), await layoutOf(scope)]
      const times = { last_interaction_at: null, revision: 0, created_at: now, updated_at: now }
      const blank = {
        ...blankContact(id),
        ...times,
        id,
        book: scope.book,
        key: 0,
        stage: stages[0]?.number ?? 0,
        tags: '[]',
      }
      return draft(blank, fields, true)
    },
    update: async (id, fields) => draft(madeUp.get(id) ?? (await requireContact(scope, id)), fields, false),
    async tagOne(side, id) {
      await requireKnown(id)
      if (side === 'remove') pay(UNMADE_CALLS.tagOff)
    },
    async tagMany(_, ids) {
      pay(UNMADE_CALLS.tagMany)
      return (await countExisting(scope, ids)) + new Set(ids.filter((id) => madeUp.has(id))).size
    },
    interact: requireKnown,
    async send(id, message) {
      const stored = madeUp.get(id)
      if (stored) {
        const contact = await presentContact(scope, stored)
        await renderFor(scope, await sourceOf(scope, message), contact, Boolean(message.category))
        if (!contact.email) throw new NotMailable('no_email')
        if (contact.is_unsubscribed) throw new NotMailable('unsubscribed')
        // A new contact is subscribed to nothing.
        if (message.category) throw new NotMailable('not_subscribed')
      } else {
        const { addressee, source } = await prepareMessage(scope, id, message)
        await renderFor(scope, source, await presentContact(scope, addressee), Boolean(message.category))
      }
      pay(UNMADE_CALLS.send)
      return { status: 'sent', reason: null }
    },
  }
}
