import type { Child, FC } from 'hono/jsx'
import { getContacts } from '../../../crm/contacts/service'
import { previewSample } from '../../../mail/campaigns/preview'
import type { Campaign, CampaignPreview, LeftOutCounts } from '../../../mail/campaigns/schemas'
import { listRecipients } from '../../../mail/campaigns/service'
import { Id } from '../../../platform/schemas'
import { nameOf } from '../../contact-words'
import type { View } from '../../page'
import { useView } from '../../page'
import { Field, Form } from '../../ui/form'
import { count } from '../../words'

const REASONS: Record<keyof LeftOutCounts, string> = {
  not_subscribed: 'not subscribed to the category',
  opted_out: 'unsubscribed from the category',
  unsubscribed: 'unsubscribed from all mail',
  bounced: 'bounced',
  no_email: 'without an address',
  complained: 'complained',
}

export const LeftOut: FC<{ counts: LeftOutCounts }> = ({ counts }) => {
  const parts = Object.entries(REASONS).flatMap(([reason, words]) =>
    Object(counts)[reason] ? `${count(Object(counts)[reason])} ${words}` : [],
  )
  return parts.length > 0 ? <p class="quiet">Left out: {parts.join('; ')}.</p> : null
}

export const Preview: FC<CampaignPreview & { campaign: Campaign; isLive: boolean }> = ({
  campaign,
  recipients,
  total,
  left_out,
  sample,
  contact_id,
  warnings,
  isLive,
}) => {
  const whom = count(campaign.started_at ? campaign.stats.pending : recipients, 'contact')
  const warned = warnings.map((warning) => <p class="banner">{warning}</p>)
  return (
    <>
      {warned}
      <div class="heading">
        <p>
          <strong>{count(recipients, 'recipient')}</strong> of {count(total)} in the audience
        </p>
        <Form
          action="send"
          submit="Send"
          confirm={`Send the saved version to ${whom}${isLive ? '? This is real mail, and cannot be taken back.' : ', in the sandbox?'}`}
        >
          {warned}
          <Field
            name="send_at"
            label="When"
            type="datetime-local"
            value={campaign.status === 'scheduled' ? campaign.send_at?.slice(0, 16) : undefined}
            hint="Leave it empty to send now."
          />
        </Form>
      </div>
      <LeftOut counts={left_out} />
      <Sample subject={sample.subject} contactId={contact_id} />
    </>
  )
}

/** A campaign that has begun, as one of its recipients has it: the first, unless the URL names another. */
export async function sentSample({ scope, id, url, base }: View): Promise<Child> {
  const [first] = (await listRecipients(scope, id, { limit: 1, total: false })).data
  const contactId = Id.safeParse(url.searchParams.get('for')).data ?? first?.contact_id
  const [contact] = await getContacts(scope, contactId ? [contactId] : [])
  const { subject } = await previewSample(scope, id, contact?.id)
  return (
    <>
      <p class="quiet">
        {contact ? (
          <>
            For <a href={`${base}/contacts/${contact.id}`}>{nameOf(contact)}</a>, with their details as they are now.
          </>
        ) : (
          'It has no recipient, so the merge fields are empty.'
        )}
      </p>
      <Sample subject={subject} contactId={contact?.id ?? null} />
    </>
  )
}

const Sample: FC<{ subject: string; contactId: string | null }> = ({ subject, contactId }) => {
  const { base, id } = useView()
  return (
    <>
      <p class="subject">{subject}</p>
      <iframe title="The message" src={`${base}/campaigns/${id}/html?contact_id=${contactId ?? ''}`} />
    </>
  )
}
