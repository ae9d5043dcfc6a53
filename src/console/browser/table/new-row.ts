// An empty row on top of the table. It becomes a contact as soon as it has enough to be one.
import type { Contact } from '#types/crm/contacts/schemas'
import type { Interaction } from '#types/crm/timeline/schemas'
import type { Page } from '#types/platform/pages'
import { nameOf } from '../../contact-words'
import { BASE, call, messageOf, Refusal } from '../api'
import { element } from '../dom'
import { type Edits, type Entry, valueIn } from './edits'
import type { Listing } from './listing'
import { announce, report } from './messages'
import { fetchContact } from './save'
import { inTurn, noteChange } from './undo'

const NOTHING = {
  first_name: null,
  last_name: null,
  phone: null,
  company: null,
  notes: null,
  last_interaction_at: null,
  avatar_url: null,
}

/** It has no id, which is how the table tells it from a contact. */
const BLANK: Contact = {
  ...NOTHING,
  id: '',
  workspace_id: '',
  email: '',
  other_emails: [],
  stage: '',
  is_unsubscribed: false,
  tags: [],
  custom_fields: {},
  created_at: '',
  updated_at: '',
}

/** Several columns' changes as one body. */
export function joined(updates: object[]): Record<string, unknown> {
  const custom_fields = Object.assign({}, ...updates.map((update) => Object(update).custom_fields))
  return Object.assign({}, ...updates, { custom_fields })
}

/** An edit that was undone again has moved `updated_at`, and is no change. Mail shows in the timeline alone. */
export async function isUntouched(was: Contact, now: Contact | undefined): Promise<boolean> {
  if (JSON.stringify({ ...was, updated_at: '' }) !== JSON.stringify({ ...now, updated_at: '' })) return false
  const { data } = await call<Page<Interaction>>('GET', `/contacts/${was.id}/interactions?total=false`)
  return data.every(({ type }) => type === 'stage_change')
}

export class NewRow {
  private updates: object[] = []
  private created: Contact | undefined

  constructor(
    private readonly listing: Listing,
    private readonly edits: Edits,
    private readonly isEmailOptional: boolean,
  ) {}

  start(): void {
    if (this.listing.contacts.has('')) return
    Object.assign(this, { updates: [], created: undefined })
    this.listing.addUnsaved(BLANK)
    announce(`The new row is saved once it has ${this.isEmailOptional ? 'a name, a phone or ' : ''}an email.`)
  }

  /** What is typed while the row is being saved is an edit of the contact that it has become. */
  async enter(entries: Entry[]): Promise<void> {
    const contact = await inTurn(async () => this.created ?? void (await this.save(entries)))
    if (contact) await this.edits.enter(entries.map((entry) => ({ ...entry, contact })))
  }

  private async save(entries: Entry[]): Promise<void> {
    this.updates.push(...entries.map((entry) => entry.column.update?.(valueIn(entry)) ?? {}))
    const { tags, stage, ...rest } = joined(this.updates)
    const names = [tags ?? []].flat().map(String)
    const draft = {
      ...BLANK,
      ...rest,
      stage: String(stage ?? ''),
      tags: names.map((name) => ({ id: '', name, color: null, emoji: null })),
    }
    this.listing.put(draft)
    if (!(this.isEmailOptional ? nameOf(draft) : draft.email)) return
    try {
      const contact = await call<Contact>('POST', '/contacts', { ...rest, tags: names, stage: stage || undefined })
      this.created = contact
      this.listing.addSaved(contact)
      report('')
      noteChange(`Added ${nameOf(contact)}.`, () => this.takeBack(contact))
    } catch (error) {
      const id = error instanceof Refusal && Object(error.explanation).details?.existing_id
      const link = id
        ? [element('a', { href: `${BASE}/contacts/${id}`, className: 'person' }, 'Open that contact')]
        : []
      report(`The new row is not saved yet. ${messageOf(error)} `, ...link)
    }
  }

  private async takeBack(contact: Contact): Promise<{ words: string }> {
    if (!(await isUntouched(contact, await fetchContact(contact.id))))
      return { words: `nothing, as ${nameOf(contact)} has been changed or mailed since.` }
    await call('DELETE', `/contacts/${contact.id}`)
    await this.listing.drop(contact.id)
    return { words: `${nameOf(contact)} is deleted again.` }
  }
}
