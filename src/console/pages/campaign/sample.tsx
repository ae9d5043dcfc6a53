// A saved campaign's message, as one contact has it.

import type { Child, FC } from 'hono/jsx'
import { getContacts } from '../../../crm/contacts/service'
import { previewSample } from '../../../mail/campaigns/preview'
import { Id } from '../../../platform/schemas'
import { nameOf } from '../../contact-words'
import type { View } from '../../page'
import { useView } from '../../page'
import { withQuery } from './links'

/** For the contact that the URL names, and else for `firstId`. */
export async function sampleFor({ scope, id, url, base }: View, firstId: string | null | undefined): Promise<Child> {
  const contactId = Id.safeParse(url.searchParams.get('for')).data ?? firstId
  const [contact] = await getContacts(scope, contactId ? [contactId] : [])
  const { subject } = await previewSample(scope, id, contact?.id)
  return (
    <div class="letter">
      <div class="envelope">
        <p class="subject">{subject}</p>
        <small>
          {contact ? (
            <>
              For <a href={`${base}/contacts/${contact.id}`}>{nameOf(contact)}</a>, with their details as they are now.
            </>
          ) : (
            'It has no recipient, so the merge fields are empty.'
          )}
        </small>
      </div>
      <iframe title="The message" src={`${base}/campaigns/${id}/html?contact_id=${contact?.id ?? ''}`} />
    </div>
  )
}

export const TheirMessage: FC<{ contactId: string; email: string }> = ({ contactId, email }) => (
  <a href={`${withQuery(useView().url, { for: contactId })}#preview`} aria-label={`Their message, to ${email}`}>
    Their message
  </a>
)
