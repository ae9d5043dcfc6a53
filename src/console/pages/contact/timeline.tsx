// The timeline on a contact's page.
import type { Child, FC } from 'hono/jsx'
import { z } from 'zod'
import { type Interaction, InteractionUpdate, NewInteraction } from '../../../crm/timeline/schemas'
import { createInteraction, deleteInteraction, listInteractions, updateInteraction } from '../../../crm/timeline/service'
import { asText } from '../../contact-words'
import { type Action, action, pageIn, parse, useView } from '../../page'
import { Drawer, Field, Form, type Option } from '../../ui/form'
import { Empty, Pager, Panel, Slow, When } from '../../ui/parts'
import { label } from '../../words'

const Anything = z.record(z.string(), z.unknown())

const KINDS = NewInteraction.shape.type.options.map((type): Option => [type, label(type)])

export const timelineActions: Record<string, Action> = {
  log: action(
    'member',
    Anything,
    (scope, input, id) => createInteraction(scope, parse(NewInteraction, { ...input, contact_id: id })),
    'Logged.',
  ),
  correct: action(
    'member',
    InteractionUpdate,
    (scope, input, id, view) => updateInteraction(scope, view.id, id, input),
    'Corrected.',
  ),
  forget: action('member', Anything, (scope, _, id, view) => deleteInteraction(scope, view.id, id), 'Entry deleted.'),
}

export const TimelinePanel: FC = () => {
  const view = useView()
  const load = async (): Promise<Child> => {
    const { data, nextCursor } = await listInteractions(view.scope, view.id, { ...pageIn(view, 20), total: false })
    return (
      <>
        {data.length === 0 && <Empty>Calls, notes, mail and changes of stage show here.</Empty>}
        <ul class="timeline">
          {data.map((entry) => (
            <Entry {...entry} />
          ))}
        </ul>
        <Pager next={nextCursor} />
      </>
    )
  }
  return (
    <Panel title="Timeline">
      <Form action="log" submit="Log" look="plain" isInline>
        <Field name="type" label="Kind" value="note" options={KINDS} />
        <Field name="summary" label="What happened" isRequired />
      </Form>
      <Slow load={load} />
    </Panel>
  )
}

const Entry: FC<Interaction> = ({ id, type, summary, details, actor, occurred_at }) => {
  const isAutomatic =
    type === 'stage_change' ||
    type === 'merge' ||
    (type === 'email_sent' && 'message_id' in details && 'mode' in details)
  const lost = Object.entries(type === 'merge' ? Object(details.lost_values) : {})
  return (
    <li>
      <span>
        <strong>{type === 'stage_change' ? `${asText(details.from)} → ${asText(details.to)}` : label(type)}</strong>{' '}
        {summary}
        {Object.entries(type === 'form' ? Object(details.answers) : {}).map(([question, answer]) => (
          <small>
            {question}: {asText(answer)}
          </small>
        ))}
        {lost.map(([field, value]) => (
          <small>
            {label(field.replace('custom_fields.', ''))} there: {asText(value)}
          </small>
        ))}
        <small>
          by {actor.name ?? 'the operator'}
          {details.mode === 'sandbox' && ', in the sandbox'}
        </small>
      </span>
      <div class="entry-end">
        <When at={occurred_at} />
        <div class="row">
          {!isAutomatic && (
            <Drawer label="Correct…" title="Correct this entry" action="correct" id={id}>
              <Form action="correct" id={id} submit="Save entry" onlyChanges>
                <Field name="type" label="Kind of entry" value={type} options={KINDS} />
                <Field name="summary" label="Summary" type="textarea" as="nullable" value={summary} />
                <Field
                  name="occurred_at"
                  label="When"
                  type="datetime-local"
                  value={occurred_at.slice(0, 16)}
                  isRequired
                />
              </Form>
            </Drawer>
          )}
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
