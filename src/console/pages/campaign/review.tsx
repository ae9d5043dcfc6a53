// The step before sending: who gets the saved campaign, who does not and why, and how it reads.

import type { Child, FC } from 'hono/jsx'
import { LEFT_OUT } from '../../../book/consent'
import { getSettings } from '../../../crm/settings/service'
import { previewCampaign } from '../../../mail/campaigns/preview'
import type { AudienceMember, AudiencePart, Campaign, CampaignPreview } from '../../../mail/campaigns/schemas'
import { PreviewQuery } from '../../../mail/campaigns/schemas'
import { nameOf } from '../../contact-words'
import type { View } from '../../page'
import { may, pageIn, parse, useView } from '../../page'
import { Field, Form } from '../../ui/form'
import { Avatar, Empty, Panel, Table } from '../../ui/parts'
import { Seen } from '../../ui/seen'
import { count, label } from '../../words'
import { AudienceLines } from './audience'
import { namesIn, REASONS } from './audience-words'
import { withQuery } from './links'
import { sampleFor, TheirMessage } from './sample'

const PEOPLE_PER_PAGE = 25

export async function review(view: View, campaign: Campaign): Promise<Child> {
  const { scope, id, url } = view
  const { list = 'recipients' } = parse(PreviewQuery, { list: url.searchParams.get('list') || undefined })
  const [preview, { mail }, names] = await Promise.all([
    // Once sending has begun, the list and the cursor are those of the results.
    previewCampaign(scope, id, campaign.started_at ? { limit: 1 } : { ...pageIn(view, PEOPLE_PER_PAGE), list }),
    getSettings(scope),
    namesIn(scope, campaign.audience),
  ])
  const send = <Send campaign={campaign} preview={preview} isLive={mail.mode === 'live'} />
  return (
    <div class="compose">
      <Panel title="Who gets it" tools={campaign.audience.length > 0 && send}>
        {preview.warnings.map((warning) => (
          <p class="banner">{warning}</p>
        ))}
        {campaign.audience.length === 0 ? (
          <NoAudience />
        ) : (
          <>
            <AudienceLines audience={campaign.audience} category={campaign.category} names={names} />
            {campaign.started_at ? (
              <p>Sending goes on with the {count(campaign.stats.pending, 'contact')} whose turn had not come.</p>
            ) : (
              <People preview={preview} list={list} />
            )}
          </>
        )}
      </Panel>
      <div id="preview">
        <Panel title="Preview">{await sampleFor(view, preview.contact_id)}</Panel>
      </div>
    </div>
  )
}

const NoAudience: FC = () => {
  const view = useView()
  const action = may(view, 'save') && (
    <a class="button primary" href={view.url.pathname}>
      Choose the audience
    </a>
  )
  return (
    <Empty icon="contacts" title="No one is chosen yet" action={action}>
      This draft can be sent once it has an audience.
    </Empty>
  )
}

const People: FC<{ preview: CampaignPreview; list: AudiencePart }> = ({ preview, list }) => {
  const { base, url } = useView()
  const { recipients, total, left_out, people } = preview
  const link = (part: AudiencePart, words: string, isCurrent = part === list): Child => (
    <a href={withQuery(url, { list: part, cursor: '' })} aria-current={isCurrent ? 'true' : undefined}>
      {words}
    </a>
  )
  const who = (person: AudienceMember): Child => (
    <span class="addressee">
      <Avatar contact={person} />
      <span>
        <a href={`${base}/contacts/${person.contact_id}`}>{nameOf(person)}</a>
        {nameOf(person) !== person.email && <small>{person.email}</small>}
      </span>
    </span>
  )
  const rest: Record<string, (person: AudienceMember) => Child> =
    list === 'recipients'
      ? { '': ({ contact_id, email }) => <TheirMessage contactId={contact_id} email={email} /> }
      : { Why: (person) => person.left_out && label(REASONS[person.left_out]) }
  return (
    <>
      <nav class="sub-tabs" aria-label="Parts of the audience">
        {link('recipients', count(recipients, 'recipient'))}
        {link('left_out', `${count(total - recipients)} left out`, list !== 'recipients')}
      </nav>
      {list !== 'recipients' && (
        <p class="row reasons">
          {LEFT_OUT.toReversed().map(
            (reason) => left_out[reason] > 0 && link(reason, `${count(left_out[reason])} ${REASONS[reason]}`),
          )}
        </p>
      )}
      <Table
        label={list === 'recipients' ? 'Recipients' : 'Left out'}
        rows={people?.data ?? []}
        columns={{ Contact: who, ...rest }}
        next={people?.nextCursor ?? null}
        empty={list === 'recipients' ? 'As things are now, no one would get it.' : 'No one is left out.'}
      />
      <small>This is the list as of now. It is made anew when sending starts.</small>
    </>
  )
}

const Send: FC<{ campaign: Campaign; preview: CampaignPreview; isLive: boolean }> = ({ campaign, preview, isLive }) => {
  const whom = count(campaign.started_at ? campaign.stats.pending : preview.recipients, 'contact')
  return (
    <Form
      action="send"
      submit="Send"
      confirm={`Send it to ${whom}${isLive ? '? This is real mail, and cannot be taken back.' : ', in the sandbox?'}`}
    >
      {preview.warnings.map((warning) => (
        <p class="banner">{warning}</p>
      ))}
      <Seen at={campaign.updated_at} />
      {!campaign.started_at && <input type="hidden" name="recipients:number" value={preview.recipients} />}
      <Field
        name="send_at"
        label="When"
        type="datetime-local"
        value={campaign.status === 'scheduled' ? campaign.send_at?.slice(0, 16) : undefined}
        hint="Leave it empty to send now."
      />
    </Form>
  )
}
