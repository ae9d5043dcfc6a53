import type { Child } from 'hono/jsx'
import { listEnrolmentsOf } from '../../../automations/enrolments/service'
import { findNames } from '../../../operations/names/repository'
import type { View } from '../../page'
import { Standing } from './people'

const SHOWN = 10

/** For a contact's record. Empty for someone who has been in no automation. */
export async function automationsOf({ scope, base, id }: View): Promise<Child> {
  const { data } = await listEnrolmentsOf(scope, id, { limit: SHOWN, total: false })
  const names = await findNames(
    scope,
    data.map(({ automation_id }) => ({ kind: 'automation', id: automation_id })),
  )
  return (
    <section class="record-section" data-part="automations" hidden={data.length === 0}>
      <h3>Automations</h3>
      <ul class="happenings">
        {data.map((enrolment) => (
          <li>
            <a href={`${base}/automations/${enrolment.automation_id}?contact=${enrolment.contact_id}`}>
              {names.get(enrolment.automation_id)}
            </a>
            <small>
              <Standing {...enrolment} />
            </small>
          </li>
        ))}
      </ul>
    </section>
  )
}
