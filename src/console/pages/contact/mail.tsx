// The mail on a timeline: what became of each message, and a page with one's text, which an entry unfolds.

import type { Child } from 'hono/jsx'
import type { Scope } from '../../../book/scope'
import { getContact } from '../../../crm/contacts/service'
import type { Interaction } from '../../../crm/timeline/schemas'
import { hasRole } from '../../../directory/keys/schemas'
import { previewSample } from '../../../mail/campaigns/preview'
import type { Message } from '../../../mail/messages/schemas'
import { getMessage, getMessages } from '../../../mail/messages/service'
import { KEEP_SANDBOX_DAYS } from '../../../mail/sandbox/limits'
import { getSandboxMessage } from '../../../mail/sandbox/service'
import { isFinal, TagbookError } from '../../../platform/errors'
import { Id } from '../../../platform/schemas'
import { nameOf } from '../../contact-words'
import type { Page, View } from '../../page'
import { Panel } from '../../ui/parts'

/** Of an entry that Tagbook has made for a message. A program may log any details, so the id is checked. */
export function messageIdOf({ type, details }: Interaction): string | undefined {
  return type === 'email_sent' && details.mode ? Id.safeParse(details.message_id).data : undefined
}

/** In one D1 call, or none. */
export async function messagesOf(scope: Scope, entries: Interaction[]): Promise<Message[]> {
  const ids = entries.flatMap((entry) => messageIdOf(entry) ?? [])
  return (await getMessages(scope, ids)).filter(({ contact_id }) => contact_id === entries[0]?.contact_id)
}

function unlessGone(error: unknown): undefined {
  if (!(error instanceof TagbookError && isFinal(error))) throw error
}

/** Without the unsubscribe link's address, which is several lines long. */
const readable = (text: string): string =>
  text
    .replace(/ \(http\S*\/unsubscribe\/\S*\)/g, '')
    .replace(/\n{3,}/g, '\n\n')
    .trim()

const shown = ({ subject, text }: Record<'subject' | 'text', string>, note: Child): Child => (
  <>
    <strong>{subject}</strong>
    <p class="entry-text">{readable(text)}</p>
    <small>{note}</small>
  </>
)

/** The sandbox's copy has a working unsubscribe link, so viewers do not get it. */
async function textOf({ scope, role, base }: View, message: Message | undefined): Promise<Child> {
  if (!message) return <small>The text of this message is no longer kept.</small>
  const isMember = hasRole(role, 'member')
  const copy = isMember ? await getSandboxMessage(scope, message.id).catch(unlessGone) : undefined
  if (copy?.to === message.email) return shown(copy, <a href={`${base}/sandbox/${copy.id}`}>See it in the sandbox</a>)
  if (message.automation_id)
    return (
      <small>
        An automation has sent this.{' '}
        <a href={`${base}/automations/${message.automation_id}?contact=${message.contact_id}`}>See its step</a>
      </small>
    )
  const sample =
    message.campaign_id && (await previewSample(scope, message.campaign_id, message.contact_id).catch(unlessGone))
  if (sample) return shown(sample, "This is the campaign's text, filled in with their details as they are today.")
  return (
    <small>
      {isMember || message.campaign_id
        ? `The text of this message is no longer kept. Only the sandbox keeps a copy, for ${KEEP_SANDBOX_DAYS} days.`
        : 'Only members and admins can read a message to one person.'}
    </small>
  )
}

export const contactMailPage: Page = {
  path: '/contacts/:id/mail',
  async render(view) {
    const { scope, base, url } = view
    const id = Id.safeParse(url.searchParams.get('message')).data
    const [contact, message] = await Promise.all([
      getContact(scope, view.id),
      id ? getMessage(scope, id).catch(unlessGone) : undefined,
    ])
    const body = (
      <Panel title="Text" tools={<a href={`${base}/contacts/${contact.id}`}>Back to the contact</a>}>
        <div class="message-text">{await textOf(view, message?.contact_id === contact.id ? message : undefined)}</div>
      </Panel>
    )
    return { title: `A message to ${nameOf(contact)}`, body }
  },
}
