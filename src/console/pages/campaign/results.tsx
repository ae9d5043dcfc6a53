import type { Child, FC } from 'hono/jsx'
import { type Campaign, RecipientQuery } from '../../../mail/campaigns/schemas'
import { listRecipients } from '../../../mail/campaigns/service'
import { type Message, MessageStatus } from '../../../mail/messages/schemas'
import type { View } from '../../page'
import { pageIn, parse, useView } from '../../page'
import { Panel, Slow, Status, Table, When } from '../../ui/parts'
import { label } from '../../words'
import { AudienceLines } from './audience'
import { leftOutInWords, namesIn, REASONS } from './audience-words'
import { Rates } from './rates'
import { sampleFor, TheirMessage } from './sample'

const RECIPIENTS_PER_PAGE = 10

/** Why a message was skipped, by the code in its `failure`. */
const SKIPPED = new Map(
  Object.entries({ ...REASONS, address_changed: 'the address changed', merged: 'merged with another contact' }),
)

export async function results(view: View, campaign: Campaign, { hasSample }: { hasSample: boolean }): Promise<Child> {
  const { scope, id, url, base } = view
  const { status } = parse(RecipientQuery, { status: url.searchParams.get('status') || undefined })
  const columns = {
    Recipient: ({ contact_id, email }: Message) => <a href={`${base}/contacts/${contact_id}`}>{email}</a>,
    Status: (message: Message) => (
      <>
        <Status of={message.status} /> {message.unsubscribed_at && <Status of="unsubscribed" />}{' '}
        {SKIPPED.get(message.failure ?? '') ?? message.failure}{' '}
        <small>
          <When at={message.sent_at} />
        </small>
      </>
    ),
    '': ({ contact_id, email }: Message) => <TheirMessage contactId={contact_id} email={email} />,
  }
  const recipients = async (): Promise<Child> => {
    const [{ data, nextCursor }, names] = await Promise.all([
      listRecipients(scope, id, { ...pageIn(view, RECIPIENTS_PER_PAGE), total: false, status }),
      namesIn(scope, campaign.audience),
    ])
    const leftOut = leftOutInWords(campaign.left_out)
    return (
      <>
        <AudienceLines audience={campaign.audience} category={campaign.category} names={names} />
        {leftOut && <p class="quiet">{leftOut}</p>}
        <Table
          label="Recipients"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={status ? 'No recipient has this status.' : 'It has no recipients.'}
        />
      </>
    )
  }
  const filter = (
    <form class="row">
      <select name="status" aria-label="Status">
        <option value="">Any status</option>
        {MessageStatus.options.map((each) => (
          <option value={each} selected={each === status}>
            {label(each)}
          </option>
        ))}
      </select>
      <button type="submit">Show</button>
    </form>
  )
  return (
    <>
      <Rates campaign={campaign} />
      <RatesNote {...campaign} />
      <div class={hasSample ? 'compose' : undefined}>
        <Panel title="Recipients" tools={filter}>
          <Slow load={recipients} />
        </Panel>
        {hasSample && <SentSample />}
      </div>
    </>
  )
}

export const SentSample: FC = () => {
  const view = useView()
  const load = async (): Promise<Child> => {
    const [first] = (await listRecipients(view.scope, view.id, { limit: 1, total: false })).data
    return sampleFor(view, first?.contact_id)
  }
  return (
    <div id="preview">
      <Panel title="Preview">
        <Slow load={load} />
      </Panel>
    </div>
  )
}

const RatesNote: FC<Campaign> = ({ id, mode }) => {
  const { base, role } = useView()
  if (mode !== 'sandbox')
    return (
      <p class="quiet">
        Your mail provider reports these. Opens are an estimate: some mail apps hide them, and others open every
        message.
      </p>
    )
  return (
    <p class="quiet">
      The sandbox delivers nothing, so it has no opens or clicks unless you simulate them.{' '}
      {role !== 'viewer' && <a href={`${base}/sandbox?campaign_id=${id}`}>See its messages in the sandbox</a>}
    </p>
  )
}
