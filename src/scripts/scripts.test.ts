import { env } from 'cloudflare:workers'
import { expect, it, vi } from 'vitest'
import {
  bindingsWith,
  failingFrom,
  INLINE_JOBS,
  interceptD1,
  LOST_JOBS,
  newWorkspace,
  runCron,
} from '../../test/harness/client'
import { setClock } from '../../test/harness/clock'
import { logLines } from '../../test/harness/log'
import { lastMessageTo } from '../../test/harness/mail'
import { copyOf, linesOf } from '../../test/harness/restore'
import { runCode, runScript } from '../../test/harness/scripts'
import { openStorage } from '../book/feature'
import { runStep } from '../book/jobs/runner'
import { FEATURES } from '../features'

const runsOf = (ws, { id }) => ws.all(`/api/scripts/${id}/runs`)
const read = async (ws, { id }, run) => (await ws.get(`/api/scripts/${id}${run ? `/runs/${run.id}` : ''}`)).body
const startLost = (ws, { id }, body = {}) => ws.with({ JOBS: LOST_JOBS }).post(`/api/scripts/${id}/runs`, body)
const step = ({ id }, bindings) =>
  runStep(
    openStorage(FEATURES, bindingsWith(bindings), () => {}),
    { id, database: 'DB' },
  )

async function cronAt(time, bindings) {
  setClock(time)
  await runCron({ JOBS: INLINE_JOBS, ...bindings })
}

it('runs a script in a Workflow, and tries unsaved code only in a dry run', async () => {
  const ws = await newWorkspace()
  const script = await ws.create('/api/scripts', { name: 'Hello', code: "ctx.log('saved', ctx.isDryRun)" })
  const { status, body } = await ws.post(`/api/scripts/${script.id}/runs`)
  expect([status, body.status]).toEqual([202, 'running'])
  await vi.waitUntil(async () => (await read(ws, script, body)).status !== 'running', { timeout: 120_000 })
  expect(await read(ws, script, body)).toMatchObject({ status: 'completed', log: ['saved false'], error: null })

  const code = "ctx.log('unsaved', ctx.isDryRun)"
  expect((await runScript(ws, script, { dry_run: true, code })).log).toEqual(['unsaved true'])
  expect((await startLost(ws, script, { code })).body.details[0].path).toBe('code')
  for (const cron of ['daily', '61 * * * *', '0 0 30 2 *'])
    expect((await ws.patch(`/api/scripts/${script.id}`, { cron, is_enabled: false })).body.details[0].path).toBe('cron')
  expect([await read(ws, script), (await runsOf(ws, script)).map((run) => run.dry_run)]).toEqual([
    script,
    [true, false],
  ])
})

it('creates and runs nothing without SCRIPTS=on', async () => {
  const [ws, off] = [await newWorkspace(), { SCRIPTS: undefined }]
  setClock('2027-01-04T08:00:00Z')
  const script = await ws.create('/api/scripts', { name: 'Hourly', code: 'ctx.log(1)', cron: '0 * * * *' })
  for (const { status, body } of [
    await ws.with(off).post('/api/scripts', { name: 'New', code: '1' }),
    await startLost(ws.with(off), script),
  ])
    expect([status, body.message]).toEqual([403, expect.stringContaining('SCRIPTS=on')])
  await cronAt('2027-01-04T09:00:00Z', off)
  expect(await runsOf(ws, script)).toEqual([])

  const { body: waiting } = await startLost(ws, script)
  await step(waiting, off)
  expect(await read(ws, script, waiting)).toMatchObject({ log: [], error: expect.stringContaining('SCRIPTS=on') })
  expect((await ws.with(off).delete(`/api/scripts/${script.id}`)).status).toBe(204)
})

it("follows its schedule in the workspace's zone, once for each time and never twice at once", async () => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@x.io')
  setClock('2027-01-04T06:00:00Z')
  const code = `await ctx.mail.send('${id}', { subject: 'Hi', body: '{{unsubscribe}}' }); throw 'Oops'`
  const script = await ws.create('/api/scripts', { name: 'Daily', code, cron: '0 9 * * *' })
  await ws.put('/api/settings', { time_zone: 'Europe/Paris' })
  const state = async () => [(await runsOf(ws, script)).length, (await read(ws, script)).next_run_at]
  await cronAt('2027-01-04T07:59:00Z')
  expect(await state()).toEqual([0, '2027-01-04T08:00:00.000Z'])
  await Promise.all([cronAt('2027-01-04T08:00:00Z'), runCron({ JOBS: INLINE_JOBS })])
  expect(await state()).toEqual([1, '2027-01-05T08:00:00.000Z'])
  expect((await lastMessageTo(ws, 'ana@x.io')).text).toContain('http://localhost/unsubscribe/')

  await cronAt('2027-01-09T12:00:00Z', { JOBS: LOST_JOBS })
  expect([(await startLost(ws, script)).status, await state()]).toEqual([409, [2, '2027-01-10T08:00:00.000Z']])
  await cronAt('2027-01-10T08:00:00Z', { JOBS: LOST_JOBS })
  expect(await state()).toEqual([2, '2027-01-11T08:00:00.000Z'])

  await ws.patch(`/api/scripts/${script.id}`, { is_enabled: false })
  await cronAt('2027-01-11T08:00:00Z')
  expect(await state()).toEqual([2, null])
  await cronAt('2027-02-04T08:00:00Z')
  expect(await state()).toEqual([1, null])
})

it('never repeats a run that has died, and switches its schedule off', async () => {
  const ws = await newWorkspace()
  setClock('2027-01-04T06:00:00Z')
  const code = "for (const n of [1, 2]) await ctx.contacts.create({ email: Math.random() + '@x.io' }).catch(() => {})"
  const script = await ws.create('/api/scripts', { name: 'Daily', code, cron: '0 9 * * *' })
  const { body: run } = await startLost(ws, script)
  await expect(step(run, { DB: failingFrom(5) })).rejects.toThrow()
  expect([await ws.count(), (await read(ws, script, run)).status]).toEqual([1, 'running'])
  await cronAt('2027-01-04T06:03:00Z')
  expect(await read(ws, script, run)).toMatchObject({ status: 'failed', error: expect.stringContaining('cut off') })
  expect([await ws.count(), await read(ws, script)]).toMatchObject([1, { is_enabled: false, next_run_at: null }])
})

it('leaves a run to the runner that has it, and stops one that is deleted or takes too long', async () => {
  const ws = await newWorkspace()
  const code = "for (const n of [1, 2, 3]) await ctx.contacts.create({ email: Math.random() + '@x.io' })"
  const script = await ws.create('/api/scripts', { name: 'Slow', code })
  /** Something happens while the script makes its first write. */
  const interrupted = async (meanwhile) => {
    const { body: run } = await startLost(ws, script)
    await step(run, { DB: interceptD1((n) => n === 4 && meanwhile(run)) })
    return read(ws, script, run)
  }
  let second
  const shared = await interrupted(async (run) => {
    await new Promise((resolve) => {
      second = step(run, { DB: interceptD1((n) => n === 3 && resolve()) })
    })
  })
  await second
  expect([shared.status, await ws.count()]).toEqual(['completed', 3])
  const late = await interrupted(() => setClock(Date.now() + 301_000))
  expect([late.error, await ws.count()]).toEqual([expect.stringContaining('5 minutes'), 4])
  await interrupted(() => ws.delete(`/api/scripts/${script.id}`).then(() => setClock(Date.now() + 5000)))
  expect(await ws.count()).toBe(5)
})

it('switches schedules off and fails running runs in a restore', async () => {
  const ws = await newWorkspace()
  const script = await ws.create('/api/scripts', { name: 'Daily', code: 'ctx.log(1)', cron: '0 9 * * *' })
  await runScript(ws, script)
  await startLost(ws, script)
  const copy = await copyOf(await linesOf(ws))
  expect(await read(copy, script)).toMatchObject({ cron: '0 9 * * *', is_enabled: false, next_run_at: null })
  expect((await runsOf(copy, script)).map(({ status }) => status)).toEqual(['failed', 'completed'])
  expect([await read(ws, script), (await runScript(copy, script)).log]).toEqual([script, ['1']])
})

it('keeps the last 100 runs', async () => {
  const ws = await newWorkspace()
  const first = await runCode(ws, '1')
  await env.DB.prepare(`
    WITH RECURSIVE n(i) AS (SELECT 100 UNION ALL SELECT i + 1 FROM n WHERE i < 199)
    INSERT INTO script_runs (book, id, script_id, status, is_dry_run, actor, public_url, created_at)
    SELECT book, '00000000-0000-7000-8000-000000000' || i, script_id, status, 0, actor, '', created_at FROM script_runs, n WHERE id = ?`)
    .bind(first.id)
    .run()
  const last = await runScript(ws, { id: first.script_id })
  const ids = (await ws.all(`/api/scripts/${first.script_id}/runs`, { limit: 60 })).map(({ id }) => id)
  expect([ids.length, ids[0], ids[1], ids.at(-1).slice(-3)]).toEqual([100, last.id, first.id, '102'])
})

it("clears an erased person from ended and running runs, and never has them in the server's log", async () => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@x.io', { first_name: 'Zenobia' })
  const code = `
    const { first_name } = await ctx.contacts.get('${id}')
    ctx.log(first_name)
    await ctx.tags.add('${id}', 'seen').catch(() => {})
    await ctx.interactions.create('${id}', { type: 'note', summary: first_name }).catch(() => {})
    throw new Error(first_name)`
  const script = await ws.create('/api/scripts', { name: 'Nosy', code })
  const ended = await runScript(ws, script)
  expect(JSON.stringify(ended).match(/Zenobia/g)).toHaveLength(3)
  const { body: running } = await startLost(ws, script)
  await step(running, { DB: interceptD1((n) => n === 5 && ws.post(`/api/contacts/${id}/erase`)) })
  for (const run of [ended, running])
    expect(await read(ws, script, run)).toMatchObject({ status: 'failed', is_erased: true, log: [], changes: [] })
  const events = await ws.all('/api/events')
  expect(events.filter(({ type }) => type === 'script.failed')).toHaveLength(2)
  expect(JSON.stringify([await linesOf(ws), events, logLines])).not.toContain('Zenobia')
})
