import type { Child } from 'hono/jsx'
import { ClockMove } from '../../../automations/clock/schemas'
import { getClock, moveClock, resetClock } from '../../../automations/clock/service'
import { getSettings } from '../../../crm/settings/service'
import { DAY_MS } from '../../../platform/schemas'
import { type Action, action, command, type View } from '../../page'
import { Field, Form } from '../../ui/form'
import { Panel, When } from '../../ui/parts'
import { count } from '../../words'

export const clockActions: Record<string, Action> = {
  'move-clock': action('admin', ClockMove, moveClock, 'The clock is moving on.'),
  'reset-clock': command('admin', resetClock, 'The clock is back at real time.'),
}

/** Nothing while mail is live. */
export async function clockPanel({ scope, role, base }: View): Promise<Child> {
  const [{ mail }, { now, seconds_ahead, is_moving }] = await Promise.all([getSettings(scope), getClock(scope)])
  if (mail.mode === 'live' || (role !== 'admin' && seconds_ahead === 0)) return null
  const tools = (
    <>
      <Form
        action="move-clock"
        submit="Move the clock on"
        look="plain"
        confirm="All that falls due really happens, in every automation that is on. Contacts are changed, and mail goes to the sandbox."
      >
        <Field name="days" label="Days" as="number" value="30" isRequired />
      </Form>
      {seconds_ahead > 0 && <Form action="reset-clock" submit="Back to real time" look="plain" isInline />}
    </>
  )
  return (
    <Panel title="The sandbox’s clock" tools={tools}>
      {is_moving && <progress aria-label="The clock is moving" data-clock />}
      <p class={seconds_ahead > 0 ? 'banner' : 'quiet'}>
        {seconds_ahead > 0 ? (
          <>
            For automations it is <When at={now} />, which is{' '}
            {count(Math.round((seconds_ahead * 1000) / DAY_MS), 'day')} ahead.{' '}
            {role !== 'viewer' && <a href={`${base}/sandbox`}>See the mail</a>}
          </>
        ) : (
          'Move it on to see weeks of a sequence in seconds.'
        )}
      </p>
    </Panel>
  )
}
