// What has happened with a contact, newest first, and the form that adds to it.
import type { FC } from 'hono/jsx'
import { z } from 'zod'
import type { Layout } from '../../../book/definitions'
import { INTERACTION_TYPES, type InteractionType } from '../../../book/tables'
import { type Interaction, InteractionUpdate, NewInteraction } from '../../../crm/timeline/schemas'
import {
  createInteraction,
  deleteInteraction,
  listInteractions,
  updateInteraction,
} from '../../../crm/timeline/service'
import type { Message } from '../../../mail/messages/schemas'
import { type Action, action, may, pageIn, parse, useView, type View } from '../../page'
import { Field, Form } from '../../ui/form'
import { Empty, Pager } from '../../ui/parts'
import { Entry } from './entry'
import { KINDS, LOGGED_KINDS } from './kinds'
import { messageIdOf, messagesOf } from './mail'

const ENTRIES_PER_PAGE = 20

const Anything = z.record(z.string(), z.unknown())

export const timelineActions: Record<string, Action> = {
  log: action(
    'member',
    Anything,
    (scope, input, id) => createInteraction(scope, parse(NewInteraction, { ...input, contact_id: id })),
    // Without the filter and the page, either of which could hide the new entry.
    ({ contact_id }) => ({ notice: 'Logged.', go: `/contacts/${contact_id}` }),
  ),
  correct: action(
    'member',
    InteractionUpdate,
    (scope, input, id, view) => updateInteraction(scope, view.id, id, input),
    'Corrected.',
  ),
  forget: action('member', Anything, (scope, _, id, view) => deleteInteraction(scope, view.id, id), 'Entry deleted.'),
}

type Loaded = { entries: Interaction[]; messages: Message[]; next: string | null; type: InteractionType | undefined }

export async function loadTimeline(view: View): Promise<Loaded> {
  const type = INTERACTION_TYPES.find((each) => each === view.url.searchParams.get('type'))
  const query = { ...pageIn(view, ENTRIES_PER_PAGE), total: false, type: type && [type] }
  const { data, nextCursor } = await listInteractions(view.scope, view.id, query)
  return { entries: data, messages: await messagesOf(view.scope, data), next: nextCursor, type }
}

export const Timeline: FC<Loaded & { layout: Layout }> = ({ entries, messages, next, type, layout }) => {
  const canLog = may(useView(), 'log')
  return (
    <section class="record-section" data-part="timeline" data-parts>
      <div class="heading" data-part="title">
        <h3>Timeline</h3>
        <form class="row timeline-filter">
          <select name="type" aria-label="Show on the timeline">
            <option value="">Everything</option>
            {Object.entries(KINDS).map(([each, { many }]) => (
              <option value={each} selected={each === type}>
                {many}
              </option>
            ))}
          </select>
          <button type="submit">Show</button>
        </form>
      </div>
      {canLog && (
        <div class="log" data-part="log">
          <Form action="log" submit="Log" look="plain">
            <Field
              name="summary"
              label="What happened"
              placeholder="What happened?"
              type="textarea"
              rows={2}
              isRequired
              isLabelHidden
            />
            <Field name="occurred_at" label="When it happened" type="datetime-local" isLabelHidden />
            <Field name="type" label="Kind" value="note" options={LOGGED_KINDS} isLabelHidden />
          </Form>
        </div>
      )}
      <ol class="entries" data-part="entries" data-parts>
        {entries.map((entry) => (
          <Entry entry={entry} message={messages.find(({ id }) => id === messageIdOf(entry))} layout={layout} />
        ))}
      </ol>
      <div class="timeline-end" data-part="end">
        {entries.length === 0 &&
          (type ? (
            <Empty icon={KINDS[type].icon} title="Nothing of this kind" action={<a href="?">Show everything</a>} />
          ) : (
            <Empty icon="clock" title="Nothing has happened yet">
              {canLog && 'Log a call or a note above. '}Mail and changes of stage show here by themselves.
            </Empty>
          ))}
        <Pager next={next} />
      </div>
    </section>
  )
}
