import { expect, it } from 'vitest'
import { automation, later, mailOf, send, wait, watchedD1 } from '../../test/harness/automations'
import { NO_FAULTS, newWorkspace, runCron } from '../../test/harness/client'
import { goLive } from '../../test/harness/mail'

const MINUTE = 60_000
const NOTE = { type: 'log_interaction' }
const addresses = async (account) => (await account()).delivered.map(({ to }) => to)
const outcomes = async (rule) =>
  (await rule.enrolments()).map(({ history }) => history.find(({ message_id }) => message_id)?.outcome)

/** People whose step falls due with the next run of the cron trigger, and no earlier. */
async function due(count, steps, provider, behaviour) {
  const ws = (await newWorkspace()).with({ JOBS: undefined })
  const account = provider && (await goLive(ws, provider, behaviour))
  await ws.load(count)
  const rule = await automation(ws, 'manual', [wait(1), ...steps])
  await rule.enrol()
  return { ws, rule, account }
}

const A_DAY = 24 * 60 * MINUTE

it('sends once where several runners find a step due', async () => {
  const { ws, account } = await due(3, [send('One'), NOTE], 'resend')
  await Promise.all([later(A_DAY), runCron({ JOBS: undefined }), runCron({ JOBS: undefined }), ws.tag('nudge')])
  await later(MINUTE)
  expect(await addresses(account)).toEqual(['c0@example.com', 'c1@example.com', 'c2@example.com'])
})

it('moves on those whom the provider takes, and notes the one whom it refuses', async () => {
  const { ws, rule, account } = await due(1, [send('One'), NOTE], 'resend')
  await rule.enrol({ ids: [(await ws.contact('zoë@example.com')).id] })
  for (const time of [A_DAY, MINUTE, MINUTE]) await later(time)
  expect([await addresses(account), await outcomes(rule), (await rule.read()).people.completed]).toEqual([
    ['c0@example.com'],
    ['done', 'failed'],
    2,
  ])
})

it('skips someone who opts out between falling due and being sent to', async () => {
  const { ws, rule } = await due(2, [send('One')])
  const [first] = await ws.all('/api/contacts')
  let hasLeft = false
  const DB = watchedD1(async (text, call) => {
    if (!hasLeft && text.includes('INSERT INTO messages')) {
      hasLeft = true
      await ws.patch(`/api/contacts/${first.id}`, { is_unsubscribed: true })
    }
    return call()
  })
  await later(A_DAY, { DB })
  await later(MINUTE)
  expect([hasLeft, await mailOf(ws)]).toEqual([true, ['c1: One']])
  expect((await rule.enrolments({ contact_id: first.id }))[0].history[1]).toMatchObject({
    outcome: 'skipped',
    reason: 'unsubscribed',
    explanation: 'This contact has unsubscribed from all mail.',
  })
})

it.each([
  ['resend', ['done', 'done']],
  ['mailersend', ['done', 'unknown']],
])('sends no mail twice where %s loses an answer', async (provider, expected) => {
  const { ws, rule, account } = await due(1, [send('One')], provider, 'forgetful')
  for (const time of [A_DAY, MINUTE, MINUTE, MINUTE]) await later(time)
  await rule.enrol({ ids: [(await ws.contact('bo@example.com')).id] })
  for (const time of [A_DAY, MINUTE, MINUTE, MINUTE]) await later(time)
  expect([await addresses(account), await outcomes(rule)]).toEqual([['c0@example.com', 'bo@example.com'], expected])
})

it('switches itself off where the key is refused, and sends once that is mended', async () => {
  const { ws, rule } = await due(2, [send('One')], 'resend', 'revoked')
  await later(A_DAY)
  expect(await rule.read()).toMatchObject({
    is_enabled: false,
    problem: expect.stringContaining('Resend'),
    people: { at_step: { 2: 2 } },
  })
  const account = await goLive(ws, 'resend')
  await rule.edit({ is_enabled: true })
  await later(MINUTE)
  expect([(await addresses(account)).length, await outcomes(rule), await ws.faults()]).toEqual([
    2,
    ['done', 'done'],
    NO_FAULTS,
  ])
})
