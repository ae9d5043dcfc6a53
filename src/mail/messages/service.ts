import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import type { LeftOut } from '../../book/consent'
import { expectLayout, layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { idFor } from '../../book/sequence-ids'
import { presentContact } from '../../crm/contacts/fields'
import { categoryNamed } from '../../crm/fields/built-in'
import type { MailSettings } from '../../crm/settings/service'
import { settingsDocument } from '../../crm/settings/service'
import { only } from '../../platform/db/sql'
import { invalid, notFound, TagbookError } from '../../platform/errors'
import { isoTimeOrNull } from '../../platform/schemas'
import { brandOf } from '../brand/brand'
import { MAX_MESSAGE_LENGTH } from '../limits'
import { linkWriter } from '../links'
import { mailerOf, post, requireReachableLinks } from '../post'
import { lengthOf, TOO_LONG } from '../sample'
import type { Source } from '../template'
import { compileTemplate, type Template } from '../template'
import { sourceOf } from '../templates/service'
import { recordEvent } from './events'
import { originOf } from './origin'
import type { Addressee } from './repository'
import { among, findAddressee, insertOneOff, type StoredMessage, selectMessages, settle } from './repository'
import type { Message, NewMessage } from './schemas'

export const WHY_NOT: Record<LeftOut, string> = {
  no_email: 'has no email address',
  complained: 'has marked a message as spam',
  bounced: 'has an address that bounces',
  unsubscribed: 'has unsubscribed from all mail',
  opted_out: 'has unsubscribed from this category',
  not_subscribed: 'is not subscribed to this category',
}

/** Those of the ids that the workspace has, in one call. */
export async function getMessages(scope: Scope, ids: string[]): Promise<Message[]> {
  return ids.length === 0 ? [] : (await scope.db.all(selectMessages(among(scope, ids)))).map(presentMessage)
}

export async function getMessage(scope: Scope, id: string): Promise<Message> {
  const row = await scope.db.first(selectMessages(among(scope, [id])))
  if (!row)
    throw new TagbookError(
      'NOT_FOUND',
      `This workspace has no message ${id}. A campaign's recipients and a contact's timeline name them.`,
    )
  return presentMessage(row)
}

export class NotMailable extends TagbookError {
  readonly why: string

  constructor(leftOut: LeftOut) {
    const why = `This contact ${WHY_NOT[leftOut]}.`
    super('CONFLICT', `${why} Nothing was sent.`)
    this.why = why
  }
}

type Prepared = { addressee: Addressee; source: Source; template: Template; mail: MailSettings }

/** Throws whatever would keep the message from being sent, and writes nothing. */
export async function prepareMessage(
  scope: Scope,
  contactId: string,
  { category = null, ...wording }: NewMessage,
): Promise<Prepared> {
  expectLayout(scope)
  const [addressee, layout] = [await findAddressee(scope, contactId, category), await layoutOf(scope)]
  if (!addressee) throw notFound('contact', contactId)
  if (category) categoryNamed(layout, category)
  const [settings, source] = [await settingsDocument.read(scope), await sourceOf(scope, wording)]
  const brand = brandOf(scope, settings, scope.storage.publicUrl)
  const template = await compileTemplate(source, layout, category !== null, brand)
  if (addressee.left_out) throw new NotMailable(addressee.left_out)
  requireReachableLinks(scope, settings.mail)
  return { addressee, source, template, mail: settings.mail }
}

export async function sendMessage(scope: Scope, contactId: string, message: NewMessage): Promise<Message> {
  const [{ addressee, template, mail }, category] = [
    await prepareMessage(scope, contactId, message),
    message.category ?? null,
  ]
  const [mailer, id, to] = [await mailerOf(scope, mail), idFor(uuid(), addressee.key), addressee.email]
  const unsubscribeUrl = await (await linkWriter(scope, scope.storage.publicUrl))({
    email: to,
    messageId: id,
    category,
    contactId: addressee.id,
  })
  const content = template({ contact: await presentContact(scope, addressee), unsubscribeUrl })
  if (lengthOf(content) > MAX_MESSAGE_LENGTH) throw invalid({ path: 'body', message: TOO_LONG })

  const changed = (): Error => new TagbookError('CONFLICT', 'This contact has just changed. Nothing was sent.')
  const record = [
    ...insertOneOff(scope, id, addressee, category, changed),
    recordEvent(scope, 'message.created', [id], { contact_id: addressee.id }),
  ]
  scope.storage.noteForRepeat(id)
  // A real message is on record before it leaves, so that a repeat of the request cannot send it twice.
  if (mail.mode === 'live') await commit(scope, record.splice(0))
  const oneClickUrl = mail.one_click_unsubscribe ? unsubscribeUrl : undefined
  const { outcomes, alongside = [] } = await post(mailer, { id, kind: 'one_off', to, oneClickUrl, ...content })
  const settled = settle(scope, [{ id, outcome: only(outcomes) }], {
    summary: content.subject,
    details: { mode: mail.mode },
  })
  const [[row]] = await commit(scope, [...record, ...alongside, ...settled], selectMessages(among(scope, [id])))
  if (!row) throw notFound('contact', contactId)
  return presentMessage(row)
}

export function presentMessage(row: StoredMessage): Message {
  const { id, contact_id, email, state } = row
  return {
    id,
    contact_id,
    ...originOf(row.campaign_id),
    email,
    status: state,
    failure: row.failure ?? (state === 'failed' ? 'The provider could not deliver it.' : null),
    sent_at: isoTimeOrNull(row.sent_at),
    delivered_at: isoTimeOrNull(row.delivered_at),
    opened_at: isoTimeOrNull(row.opened_at),
    clicked_at: isoTimeOrNull(row.clicked_at),
    bounced_at: isoTimeOrNull(row.bounced_at),
    complained_at: isoTimeOrNull(row.complained_at),
    unsubscribed_at: isoTimeOrNull(row.unsubscribed_at),
  }
}
