// One entry of a timeline.
import type { Child, FC } from 'hono/jsx'
import type { Layout } from '../../../book/definitions'
import type { Interaction } from '../../../crm/timeline/schemas'
import type { Message } from '../../../mail/messages/schemas'
import { asText } from '../../contact-words'
import { may, useView } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { Choice, Status, When } from '../../ui/parts'
import { label } from '../../words'
import { KINDS, LOGGED_KINDS } from './kinds'
import { Linked } from './links'
import { messageIdOf } from './mail'

type EntryProps = { entry: Interaction; message: Message | undefined; layout: Layout }

export const Entry: FC<EntryProps> = ({ entry, message, layout }) => {
  const view = useView()
  const { id, type, summary, details, actor, occurred_at } = entry
  const isMail = messageIdOf(entry) !== undefined
  return (
    <li data-part={id}>
      <span class="entry-icon">
        <Icon name={isMail && details.campaign_id ? 'campaign' : KINDS[type].icon} />
      </span>
      <div>
        <p class="entry-title">
          {titleOf(entry, layout)} {isMail && <Status of={message?.status ?? asText(details.status ?? 'sent')} />}
          <When at={occurred_at} />
        </p>
        {isMail ? (
          <Mail entry={entry} message={message} />
        ) : (
          summary && (
            <p class="entry-text">
              <Linked text={summary} />
            </p>
          )
        )}
        {factsOf(entry, layout).map(([name, value]) => (
          <small class="line">
            {name}: {[value].flat().map(asText).join(', ')}
          </small>
        ))}
        <div class="entry-foot minor">
          <small>
            by {actor.name ?? 'the operator'}
            {isMail && details.mode === 'sandbox' && ', in the sandbox'}
          </small>
          {may(view, 'correct') && !isMail && type !== 'stage_change' && type !== 'merge' && <Correction {...entry} />}
          <Form
            action="forget"
            id={id}
            submit="Remove"
            look="danger"
            confirm="Delete 1 entry from the timeline? This cannot be undone."
          />
        </div>
      </div>
    </li>
  )
}

function titleOf(entry: Interaction, { stages }: Layout): Child {
  const { type, details } = entry
  if (messageIdOf(entry)) return <strong>{details.campaign_id ? 'Campaign' : 'Message'}</strong>
  if (type !== 'stage_change') return <strong>{KINDS[type].one}</strong>
  const names = stages.map(({ name }) => name)
  return (
    <>
      <Choice name={asText(details.from)} among={names} /> → <Choice name={asText(details.to)} among={names} />
    </>
  )
}

/** A form's answers, or the values that a merge has set aside. */
function factsOf({ type, details }: Interaction, { fields }: Layout): [string, unknown][] {
  if (type === 'form') return Object.entries(Object(details.answers))
  return Object.entries(type === 'merge' ? Object(details.lost_values) : {}).map(([path, value]) => {
    const defined = fields.find(({ key }) => `custom_fields.${key}` === path)
    return [`${defined?.label ?? label(path.replace('custom_fields.', ''))} there`, value]
  })
}

/** A campaign's messages are deleted with it, so only one that is still there leads to its campaign. */
const Mail: FC<Omit<EntryProps, 'layout'>> = ({ entry, message }) => {
  const { base } = useView()
  return (
    <>
      <p class="entry-text">
        {message?.campaign_id ? (
          <a href={`${base}/campaigns/${message.campaign_id}`}>{entry.summary}</a>
        ) : (
          entry.summary
        )}
      </p>
      {message?.failure && <small class="line">{message.failure}</small>}
      <details class="mail-text">
        <summary>Text</summary>
        <a href={`${base}/contacts/${entry.contact_id}/mail?message=${messageIdOf(entry)}`}>Read the message</a>
      </details>
    </>
  )
}

const Correction: FC<Interaction> = ({ id, type, summary, occurred_at }) => (
  <Drawer label="Correct…" title="Correct this entry" action="correct" id={id}>
    <Form action="correct" id={id} submit="Save entry" onlyChanges>
      <Field name="type" label="Kind of entry" value={type} options={LOGGED_KINDS} />
      <Field name="summary" label="Summary" type="textarea" as="nullable" value={summary} />
      <Field name="occurred_at" label="When" type="datetime-local" value={occurred_at.slice(0, 16)} isRequired />
    </Form>
  </Drawer>
)
