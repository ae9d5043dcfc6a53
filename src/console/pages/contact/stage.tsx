// The stages as a path. A click on a step moves the contact there.
import type { FC } from 'hono/jsx'
import type { Layout } from '../../../book/definitions'
import type { Scope } from '../../../book/scope'
import { type Contact, ContactUpdate, StageMove } from '../../../crm/contacts/schemas'
import { getContact, moveToStage, updateContact } from '../../../crm/contacts/service'
import { requireAsRead } from '../../../crm/contacts/unchanged'
import { invalid } from '../../../platform/errors'
import { DRAWN, fingerprint } from '../../form-values'
import { type Action, action, may, parse, useView, type View } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { forPeople } from '../../words'

const NAME = 'stage:text'

/** A form leaves out the stage that it was drawn with. */
async function move(scope: Scope, { stage, reason }: Partial<StageMove>, _: string, view: View): Promise<Contact> {
  const read = view.drawn?.stage
  const update = parse(ContactUpdate, { stage, if_unchanged: read ? { stage: read } : undefined })
  if (!reason) return updateContact(scope, view.id, update)
  if (!stage) throw invalid({ path: 'stage', message: 'They are in this stage now. Choose another' })
  requireAsRead(await getContact(scope, view.id), update)
  return moveToStage(scope, view.id, { stage, reason })
}

export const stageActions: Record<string, Action> = {
  stage: action('member', StageMove.partial(), move, ({ stage }) => ({ notice: `The stage is ${stage}.` })),
}

export const StagePath: FC<{ contact: Contact; layout: Layout }> = ({ contact: { stage }, layout }) => {
  const view = useView()
  const names = layout.stages.map(({ name }) => name)
  const canMove = may(view, 'stage')
  const failure = view.failure?.action === 'stage' && view.failure.id === '' ? view.failure : undefined
  const wanted = String(failure?.values.get(NAME))
  const path = (
    <ol class="stage-path" aria-label="Stage">
      {names.map((name) => (
        <li aria-current={name === stage ? 'step' : undefined}>
          {canMove ? (
            <button type="submit" name={NAME} value={name}>
              {name}
            </button>
          ) : (
            <span>{name}</span>
          )}
        </li>
      ))}
    </ol>
  )
  if (!canMove) return <div data-part="stage">{path}</div>
  return (
    <div class="record-stage" data-part="stage" data-parts>
      <div data-part="path">
        <form method="post" data-repeats>
          <input type="hidden" name="action" value="stage" />
          <input type="hidden" name={DRAWN + NAME} value={fingerprint([stage])} />
          {path}
          {failure && (
            <p class="row" role="alert">
              <small class="error">{failure.issues[0] ? forPeople(failure.issues[0]) : failure.message}</small>
              {names.includes(wanted) && (
                <button type="submit" name={NAME} value={wanted}>
                  Move to {wanted} anyway
                </button>
              )}
              <button type="reset">Keep {stage}</button>
            </p>
          )}
        </form>
      </div>
      <div class="minor" data-part="reason">
        <Drawer label="Move with a reason…" title="Move to another stage" action="stage" id="reason">
          <Form action="stage" id="reason" submit="Move" onlyChanges>
            <Field name="stage" label="Stage" value={stage} options={names} />
            <Field name="reason" label="Reason" as="optional" hint="It goes on the timeline." />
          </Form>
        </Drawer>
      </div>
    </div>
  )
}
