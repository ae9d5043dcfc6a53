import type { Child } from 'hono/jsx'
import { type Campaign, RecipientQuery } from '../../../mail/campaigns/schemas'
import { listRecipients } from '../../../mail/campaigns/service'
import { type Message, MessageStatus } from '../../../mail/messages/schemas'
import { pageIn, parse, type View } from '../../page'
import { Figures, Panel, Slow, Status, Table, When } from '../../ui/parts'

import { LeftOut } from './preview'

export async function results(view: View, { stats, left_out }: Campaign): Promise<Child> {
  const { status } = parse(RecipientQuery, { status: view.url.searchParams.get('status') || undefined })
  const columns = {
    Recipient: ({ contact_id, email }: Message) => <a href={`${view.base}/contacts/${contact_id}`}>{email}</a>,
    Status: (message: Message) => (
      <>
        <Status of={message.status} /> {message.unsubscribed_at && <Status of="unsubscribed" />} {message.failure}
      </>
    ),
    Sent: ({ sent_at }: Message) => <When at={sent_at} />,
    '': ({ contact_id, email }: Message) => (
      <a
        href={`?${new URLSearchParams({ ...Object.fromEntries(view.url.searchParams), for: contact_id })}#preview`}
        aria-label={`Their message, to ${email}`}
      >
        Their message
      </a>
    ),
  }
  const recipients = async (): Promise<Child> => {
    const { data, nextCursor } = await listRecipients(view.scope, view.id, {
      ...pageIn(view, 10),
      total: false,
      status,
    })
    return (
      <Table label="Recipients" rows={data} columns={columns} next={nextCursor} empty="No recipient has this status." />
    )
  }
  const filter = (
    <form class="row">
      <select name="status" aria-label="Status">
        <option value="">Any status</option>
        {MessageStatus.options.map((each) => (
          <option selected={each === status}>{each}</option>
        ))}
      </select>
      <button type="submit">Show</button>
    </form>
  )
  const {
    sent: Sent,
    delivered: Delivered,
    opened: Opened,
    clicked: Clicked,
    bounced: Bounced,
    unsubscribed: Unsubscribed,
  } = stats
  const rare = Object.entries({
    Failed: stats.failed,
    Skipped: stats.skipped,
    Unknown: stats.unknown,
    Complained: stats.complained,
  }).filter(([, figure]) => figure)
  return (
    <>
      <Figures of={{ Sent, Delivered, Opened, Clicked, Bounced, Unsubscribed, ...Object.fromEntries(rare) }} />
      <Panel title="Recipients" tools={filter}>
        <LeftOut counts={left_out} />
        <Slow load={recipients} />
      </Panel>
    </>
  )
}
