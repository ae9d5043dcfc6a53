// Who is in an automation, what has happened to one of them, and who would enter.

import type { Child, FC } from 'hono/jsx'
import type { AutomationDryRun } from '../../../automations/dry-run/schemas'
import { dryRun } from '../../../automations/dry-run/service'
import { type Enrolment, EnrolmentQuery } from '../../../automations/enrolments/schemas'
import { listEnrolments } from '../../../automations/enrolments/service'
import type { Automation } from '../../../automations/schemas'
import { getContact } from '../../../crm/contacts/service'
import { findNames } from '../../../operations/names/repository'
import { isFinal } from '../../../platform/errors'
import type { Vocabulary } from '../../automation-words'
import { stepInWords } from '../../automation-words'
import { nameOf } from '../../contact-words'
import { ALL, parse, useView, type View } from '../../page'
import { Form } from '../../ui/form'
import { Panel, Status, Table, When } from '../../ui/parts'
import { count, forPeople } from '../../words'
import { FATES } from './steps'

const PEOPLE_PER_PAGE = '25'

const placeOf = ({ steps }: Automation, id: string | null): number => steps.findIndex((step) => step.id === id)

export const Standing: FC<Enrolment> = ({ status, due_at, ended_at }) =>
  status === 'active' ? (
    due_at ? (
      <>
        Next step <When at={due_at} />
      </>
    ) : (
      <>Paused</>
    )
  ) : (
    <>
      {status === 'completed' ? 'Completed' : 'Left early'} <When at={ended_at} />
    </>
  )

export async function peoplePanel({ scope, url, base }: View, automation: Automation): Promise<Child> {
  const given = (name: string): string | undefined => url.searchParams.get(name) || undefined
  const query = parse(EnrolmentQuery, {
    status: given('status'),
    step_id: given('step'),
    cursor: given('cursor'),
    limit: PEOPLE_PER_PAGE,
    total: 'false',
  })
  const { data, nextCursor } = await listEnrolments(scope, automation.id, query)
  const names = await findNames(
    scope,
    data.map(({ contact_id: id }) => ({ kind: 'contact', id })),
  )
  const columns = {
    Contact: ({ contact_id }: Enrolment) => (
      <a href={`${base}/automations/${automation.id}?contact=${contact_id}`}>{names.get(contact_id)}</a>
    ),
    '#Step': ({ step_id }: Enrolment) => placeOf(automation, step_id) + 1 || '',
    State: (enrolment: Enrolment) => <Standing {...enrolment} />,
  }
  const isNarrowed = query.status ?? query.step_id
  return (
    <Panel title="People" tools={isNarrowed && <a href={url.pathname}>Show everyone</a>}>
      <Table
        label="People"
        rows={data}
        columns={columns}
        next={nextCursor}
        empty={isNarrowed ? 'No one is here now.' : 'No one has entered yet. A dry run shows what it would do.'}
      />
    </Panel>
  )
}

function whyNotIn({ total, not_entering }: AutomationDryRun, { is_enabled }: Automation): string {
  if (not_entering.filter > 0) return 'They do not meet its “Only if”.'
  if (not_entering.exit > 0) return 'They meet its condition for leaving early.'
  return total > 0 && !is_enabled
    ? 'It is switched off.'
    : 'They could enter now. Its trigger has not fired for them at a time when they could.'
}

export async function historyPanel(
  { scope, base }: View,
  automation: Automation,
  contactId: string,
  words: Vocabulary,
): Promise<Child> {
  const contact = await getContact(scope, contactId)
  const { data } = await listEnrolments(scope, automation.id, { ...ALL, contact_id: contact.id })
  const passes = data.toSorted((a, b) => b.entered_at.localeCompare(a.entered_at))
  const stepOf = (id: string): string => {
    const step = automation.steps[placeOf(automation, id)]
    return step ? stepInWords(step, words) : 'A step that has been removed'
  }
  const tools = (
    <>
      <a href={`${base}/contacts/${contact.id}`}>Open the contact</a>
      {passes.some(({ status }) => status === 'active') && (
        <Form
          action="unenrol"
          submit="Take out"
          look="danger"
          confirm={`Take ${nameOf(contact)} out? They get no more of its steps.`}
        >
          <input type="hidden" name="ids:list" value={contact.id} />
        </Form>
      )}
    </>
  )
  const never =
    passes.length === 0 &&
    (await dryRun(scope, automation.id, { ids: [contact.id] }).then(
      (found) => whyNotIn(found, automation),
      (error: unknown) => (isFinal(error) ? forPeople(error) : Promise.reject(error)),
    ))
  return (
    <Panel title={nameOf(contact)} tools={tools}>
      {never && <p>They have never been in this automation. {never}</p>}
      {passes.map((pass) => (
        <ul class="happenings">
          <li>
            <span>
              {pass.entered_by === 'trigger'
                ? 'Entered'
                : `Enrolled by ${pass.entered_by === 'by_hand' ? 'hand' : 'another automation'}`}
            </span>{' '}
            <When at={pass.entered_at} />
          </li>
          {pass.history.map(({ step_id, at, outcome, explanation }) => (
            <li>
              <span>
                {stepOf(step_id)} {outcome !== 'done' && <Status of={outcome} />}
              </span>
              <When at={at} />
              {explanation && <small>{explanation}</small>}
            </li>
          ))}
          <li>
            <strong>
              <Standing {...pass} />
            </strong>
            {pass.explanation && <small>{pass.explanation}</small>}
          </li>
        </ul>
      ))}
    </Panel>
  )
}

export const DryRunPanel: FC<{ forecast: AutomationDryRun }> = ({
  forecast: { total, not_entering, data, nextCursor },
}) => {
  const { base, url } = useView()
  const { filter, enrolled_before, exit } = not_entering
  type Person = AutomationDryRun['data'][number]
  const unusual = ({ steps }: Person): string =>
    steps.flatMap((fate, i) => (fate === 'changed' ? [] : `Step ${i + 1}: ${FATES[fate]}`)).join('. ') || 'Every step'
  return (
    <Panel title="Dry run" tools={<a href={url.pathname}>Close</a>}>
      <p>
        If it ran for everyone who matches now, <strong>{count(total, 'contact')}</strong> would enter. Nothing has been
        changed.
      </p>
      {filter + enrolled_before + exit > 0 && (
        <small>
          Left out:{' '}
          {[
            filter > 0 && `${count(filter)} by its “Only if”`,
            enrolled_before > 0 && `${count(enrolled_before)} who have been in it`,
            exit > 0 && `${count(exit)} who would leave at once`,
          ]
            .filter(Boolean)
            .join(', ')}
          .
        </small>
      )}
      {total > 0 && (
        <Table
          label="Those who would enter"
          rows={data}
          columns={{
            Contact: (person: Person) => <a href={`${base}/contacts/${person.contact_id}`}>{nameOf(person)}</a>,
            'What would happen': unusual,
          }}
          next={nextCursor}
        />
      )}
    </Panel>
  )
}
