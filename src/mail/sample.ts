import { layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import type { Contact } from '../crm/contacts/schemas'
import { getContact } from '../crm/contacts/service'
import { invalid } from '../platform/errors'
import { isoTime } from '../platform/schemas'
import type { Brand } from './brand/brand'
import { MAX_MESSAGE_LENGTH } from './limits'
import { linkTo, SAMPLE_TOKEN } from './links'
import type { Content } from './mailer'
import { compileTemplate, type Source } from './template'

export const TOO_LONG = `With this contact's values, the message is longer than ${MAX_MESSAGE_LENGTH} characters`

export function lengthOf({ html, text }: Content): number {
  return html.length + text.length
}

/** As a contact would get it, but with a link that unsubscribes no one. Without a contact, the fallbacks show. */
export async function renderSample(
  scope: Scope,
  source: Source,
  contactId: string | undefined,
  mustOfferExit: boolean,
  brand?: Brand,
): Promise<Content> {
  return renderFor(scope, source, contactId ? await getContact(scope, contactId) : undefined, mustOfferExit, brand)
}

/** The same, for a contact that has been read. */
export async function renderFor(
  scope: Scope,
  source: Source,
  contact: Contact | undefined,
  mustOfferExit: boolean,
  brand?: Brand,
): Promise<Content> {
  const template = await compileTemplate(source, await layoutOf(scope), mustOfferExit, brand)
  const content = template({
    contact: contact ?? nobody(scope),
    unsubscribeUrl: linkTo(scope, scope.storage.publicUrl, SAMPLE_TOKEN),
  })
  if (lengthOf(content) > MAX_MESSAGE_LENGTH) throw invalid({ path: 'body', message: TOO_LONG })
  return content
}

function nobody({ workspaceId }: Scope): Contact {
  const [now, unset] = [
    isoTime(Date.now()),
    { first_name: null, last_name: null, phone: null, company: null, notes: null },
  ]
  return {
    id: '',
    workspace_id: workspaceId,
    email: 'someone@example.com',
    other_emails: [],
    ...unset,
    is_unsubscribed: false,
    stage: '',
    avatar_url: null,
    last_interaction_at: null,
    custom_fields: {},
    tags: [],
    created_at: now,
    updated_at: now,
  }
}
