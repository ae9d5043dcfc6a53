import type { FC } from 'hono/jsx'
import type { Campaign, CampaignPreview, LeftOutCounts } from '../../../mail/campaigns/schemas'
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
  isLive,
}) => {
  const whom = count(campaign.started_at ? campaign.stats.pending : recipients, 'contact')
  return (
    <>
      <div class="heading">
        <p>
          <strong>{count(recipients, 'recipient')}</strong> of {count(total)} in the audience
        </p>
        <Form
          action="send"
          submit="Send"
          confirm={`Send the saved version to ${whom}${isLive ? '? This is real mail, and cannot be taken back.' : ', in the sandbox?'}`}
        >
          <Field
            name="send_at"
            label="When, in UTC"
            type="datetime-local"
            as="optional"
            hint="Leave it empty to send now."
          />
        </Form>
      </div>
      <LeftOut counts={left_out} />
      <Sample subject={sample.subject} contactId={contact_id} />
    </>
  )
}

export const Sample: FC<{ subject: string; contactId: string | null }> = ({ subject, contactId }) => {
  const { base, id } = useView()
  return (
    <>
      <p class="subject">{subject}</p>
      <iframe title="The message" src={`${base}/campaigns/${id}/html?contact_id=${contactId ?? ''}`} />
    </>
  )
}
