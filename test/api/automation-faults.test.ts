// Crashes a runner at each of its D1 calls, before and after that takes effect, and stalls it there while another takes over.
import { expect, it, onTestFinished, vi } from 'vitest'
import { addTag, automation, has, later, send, watchedD1 } from '../harness/automations'
import { NO_FAULTS, newWorkspace } from '../harness/client'
import { goLive } from '../harness/mail'

const MINUTE = 60_000

async function trial(provider, call, fault) {
  const ws = (await newWorkspace()).with({ JOBS: undefined })
  const account = await goLive(ws, provider)
  const [tag, note] = [await ws.tag('seen'), { type: 'log_interaction' }]
  const segment = await ws.segment('all', has(tag))
  const more = { allows_reentry: true }
  const rules = [
    await automation(
      ws,
      'contact_created',
      [note, addTag(tag), send('One'), { type: 'set_field', field: 'company', value: 'A' }],
      more,
    ),
    await automation(ws, { type: 'segment_entered', segment_id: segment.id }, [note], more),
  ]
  const catchUp = async () => {
    for (let i = 0; i < 4; i++) await later(MINUTE)
  }
  let calls = 0
  const DB = watchedD1(async (text, run) => {
    if (calls > 0 || text.includes('SET holder')) calls++
    if (calls === call && fault === 'stall') await catchUp()
    else if (calls >= call) {
      if (calls === call && fault === 'after') await run()
      throw new Error('The isolate is gone.')
    }
    return run()
  })
  const { id } = await ws.with({ DB }).contact('ana@example.com')
  await catchUp()
  const timeline = (await ws.all(`/api/contacts/${id}/interactions`)).map(({ type }) => type).sort()
  const enrolments = await ws.all(`/api/contacts/${id}/enrolments`)
  const mail = enrolments.flatMap(({ history }) => history).find(({ message_id }) => message_id)?.outcome
  const delivered = (await account()).delivered.length
  const label = `${fault} call ${call}`
  expect([enrolments.map(({ status }) => status), timeline, await ws.faults()], label).toEqual([
    ['completed', 'completed'],
    ['email_sent', 'note', 'note'],
    NO_FAULTS,
  ])
  // Without an idempotency key, a batch that was claimed is given up as unknown, whether or not it has left.
  expect(provider === 'resend' ? ['done 1'] : ['done 1', 'unknown 1', 'unknown 0'], label).toContain(
    `${mail} ${delivered}`,
  )
  for (const { path } of rules) await ws.delete(path)
  return calls
}

it.each(['resend', 'mailersend'])('takes each step once, with %s', { timeout: 600_000 }, async (provider) => {
  const pauses = vi.spyOn(scheduler, 'wait').mockResolvedValue()
  onTestFinished(() => pauses.mockRestore())
  const calls = await trial(provider, Number.POSITIVE_INFINITY)
  expect(calls).toBeGreaterThan(10)
  for (let call = 1; call <= calls; call++)
    for (const fault of ['before', 'after', 'stall']) await trial(provider, call, fault)
})
