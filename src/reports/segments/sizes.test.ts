import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { aroundD1, bindingsWith, newWorkspace, runCron } from '../../../test/harness/client'
import { setClock } from '../../../test/harness/clock'
import { backUpAndRestore } from '../../../test/harness/restore'
import { numberOf, storedRows } from '../../../test/harness/stored'
import { openStorage } from '../../book/feature'
import { FEATURES } from '../../features'
import { takeSnapshots } from './snapshots'

const inStage = (...value) => ({ field: 'stage', operator: 'in', value })

async function sizesOf(ws, from) {
  const [{ sizes }] = (await ws.get('/api/reports/segments', { from })).body.data
  return sizes.map(({ size, status, is_filter_changed }) => `${size} ${status}${is_filter_changed ? ' changed' : ''}`)
}

async function costOfChore(bindings = {}) {
  const storage = openStorage(FEATURES, bindingsWith(bindings), () => {})
  await takeSnapshots(storage, 'DB')
  return storage.cost
}

it("counts late in the workspace's day, shows today live, and owns up to gaps, edits and broken filters", async () => {
  setClock('2026-03-01T03:00:00Z')
  const ws = await newWorkspace()
  await ws.load(3, (n) => ({ tags: n ? ['vip'] : [] }))
  const { id } = await ws.segment('all', inStage('Joined'))
  await runCron()
  await ws.put('/api/settings', { time_zone: 'Asia/Tokyo' })
  await runCron()
  await ws.contact('late@x.io')
  setClock('2026-03-01T14:00:00Z')
  await runCron()
  await ws.contact('later@x.io')
  expect(await sizesOf(ws, '2026-02-28')).toEqual(['null not_counted', '5 live'])

  // No run on the 2nd. On the 3rd the filter is another, and on the 4th its tag is gone.
  setClock('2026-03-03T14:30:00Z')
  const { vip } = await ws.tagIds()
  await ws.patch(`/api/segments/${id}`, {
    filter: { match: 'all', conditions: [{ field: 'tag', operator: 'has', value: vip }] },
  })
  await runCron()
  await ws.delete(`/api/tags/${vip}`)
  setClock('2026-03-04T14:30:00Z')
  await runCron()
  setClock('2026-03-04T15:30:00Z')
  expect(await sizesOf(ws, '2026-03-01')).toEqual([
    '4 counted',
    'null not_counted',
    '2 counted changed',
    'null broken',
    'null broken',
  ])
  expect(await sizesOf(ws, '2026-03-03')).toEqual(['2 counted changed', 'null broken', 'null broken'])
  expect((await ws.get('/api/reports/segments')).body.data[0].problem).toContain('cannot be used')

  await ws.patch(`/api/segments/${id}`, { name: '=1+1' })
  const { body } = await ws.get('/api/reports/segments', { to: '2026-03-01', from: '2026-03-01', format: 'csv' })
  expect(body).toBe(
    `\ufeffsegment_id,segment,date,size,status,is_filter_changed\r\n${id},'=1+1,2026-03-01,4,counted,false\r\n`,
  )

  await ws.delete(`/api/segments/${id}`)
  setClock('2026-03-05T14:30:00Z')
  await runCron()
  const { segment_sizes, schedules } = await storedRows(ws.id, await numberOf(ws))
  expect([segment_sizes, schedules]).toEqual([undefined, undefined])
})

it('takes up the segments of an earlier release, over several runs if need be, and then idles', async () => {
  setClock('2026-04-01T10:00:00Z')
  const [ws, without] = [await newWorkspace(), await newWorkspace()]
  await without.contact('ana@x.io')
  for (let i = 0; i < 6; i++) await ws.segment('all', inStage('Joined'))
  await env.DB.exec('DELETE FROM schedules')
  await env.DB.prepare(env.MIGRATIONS.find(({ name }) => name.endsWith('_reports.sql')).queries.at(-1)).run()
  const counted = () => env.DB.prepare('SELECT count(*) AS n FROM segment_sizes').first('n')

  // A run that fails is made up for ten minutes later.
  let calls = 0
  const DB = aroundD1(env.DB, (call) => (++calls > 3 ? Promise.reject(new Error('D1_ERROR: overloaded')) : call()))
  await costOfChore({ DB })
  expect(await counted()).toBe(0)
  setClock('2026-04-01T10:10:00Z')

  expect((await costOfChore({ D1_CALLS_PER_REQUEST: '30' })).calls).toBeLessThan(15)
  expect(await counted()).toBeOneOf([1, 2, 3, 4, 5])
  await Promise.all([costOfChore(), costOfChore()])
  expect(await counted()).toBe(6)
  const idle = await costOfChore()
  expect([idle.calls, idle.read <= 1, idle.written]).toEqual([1, true, 0])

  const first = await ws.get('/api/reports/segments', { limit: 4, format: 'csv' })
  const rest = await ws.get('/api/reports/segments', { cursor: first.headers.get('X-Next-Cursor') })
  expect([rest.body.data.length, rest.body.total]).toEqual([2, 6])
})

it('counts the segments of a backup that has no schedule for them', async () => {
  const ws = await newWorkspace()
  await ws.segment('all', inStage('Joined'))
  await env.DB.exec('DELETE FROM schedules')
  await backUpAndRestore(ws, () => {})
  await runCron()
  expect((await storedRows(ws.id, await numberOf(ws))).segment_sizes).toMatchObject([{ size: 0 }])
})
