import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { setClock } from '../../../test/harness/clock'

const move = (ws, { id }, stage) => ws.post(`/api/contacts/${id}/stage`, { stage })
const funnel = async (ws, query) => (await ws.get('/api/reports/funnel', query)).body
const movesIn = ({ moves }) => moves.map(({ from, to, count }) => `${from} > ${to} ${count}`).sort()

it('goes back to who was where in a past period, and counts churn by where they ended', async () => {
  setClock('2026-01-15T12:00:00Z')
  const ws = await newWorkspace()
  await ws.load(6, (n) => ({ stage: ['Joined', 'Joined', 'Active', 'Active', 'Churned', 'Active'][n] }))
  const [a, , c, d, e, gone] = await ws.all('/api/contacts', { sort: 'email' })
  setClock('2026-02-10T12:00:00Z')
  const added = await ws.contact('new@x.io')
  for (const [who, stage] of [
    [a, 'Active'],
    [c, 'Churned'],
    [d, 'Churned'],
    [e, 'Active'],
    [gone, 'Churned'],
    [added, 'Churned'],
  ])
    await move(ws, who, stage)
  setClock('2026-02-20T12:00:00Z')
  await move(ws, d, 'Active')
  setClock('2026-03-05T12:00:00Z')
  await move(ws, a, 'Dormant')
  await ws.contact('after@x.io')
  await ws.delete(`/api/contacts/${gone.id}`)

  const february = { from: '2026-02-01', to: '2026-02-28' }
  const report = await funnel(ws, february)
  const rows = report.stages.map((row) => [
    row.stage,
    row.at_start,
    row.added,
    row.entered,
    row.left,
    row.at_end,
    row.advanced,
    row.churned,
  ])
  expect(rows).toEqual([
    ['Joined', 2, 1, 0, 2, 1, 1, 1],
    ['Onboarding', 0, 0, 0, 0, 0, 0, 0],
    ['Active', 2, 0, 3, 2, 3, 0, 1],
    ['Highly Active', 0, 0, 0, 0, 0, 0, 0],
    ['Dormant', 0, 0, 0, 0, 0, 0, 0],
    ['Churned', 1, 0, 3, 2, 2, 0, 0],
  ])
  expect(movesIn(report)).toEqual([
    'Active > Churned 2',
    'Churned > Active 2',
    'Joined > Active 1',
    'Joined > Churned 1',
  ])
  expect(report.churn).toEqual({ base: 5, churned: 2, rate: 0.4, returned: 1 })
  const wider = await ws.get('/api/reports/funnel?from=2026-03-01&churn_stage=Dormant&churn_stage=Churned')
  expect(wider.body.churn).toEqual({ base: 5, churned: 1, rate: 0.2, returned: 0 })
  expect((await funnel(ws, { ...february, format: 'csv' })).split('\r\n')).toEqual(
    expect.arrayContaining(['at_end,Active,,3', 'moves,Active,Churned,2', 'churn.rate,,,0.4']),
  )
})

it('follows stages that swap names, keeps a removed one, and sees merged duplicates as one', async () => {
  const ws = await newWorkspace()
  let minute = 10
  const later = () => setClock(`2026-05-01T12:${minute++}:00Z`)
  later()
  await ws.put('/api/stages', { stages: ['Joined', 'A', 'B', 'Trial'] })
  await ws.load(5)
  const [ana, bo, twin, heir, source] = await ws.all('/api/contacts', { sort: 'email' })
  for (const [who, stage] of [
    [ana, 'Trial'],
    [ana, 'A'],
    [bo, 'A'],
    [twin, 'A'],
    [source, 'B'],
  ]) {
    later()
    await move(ws, who, stage)
  }
  await ws.post(`/api/contacts/${bo.id}/merge`, { source_ids: [twin.id] })
  await ws.post(`/api/contacts/${heir.id}/merge`, { source_ids: [source.id] })
  later()
  const swapped = ['Joined', { name: 'B', renamed_from: 'A' }, { name: 'A', renamed_from: 'B' }]
  expect((await ws.put('/api/stages', { stages: swapped })).status).toBe(200)
  later()
  await move(ws, ana, 'A')

  const report = await funnel(ws)
  expect(movesIn(report)).toEqual(['B > A 1', 'Joined > A 1', 'Joined > B 1', 'Joined > Trial 1', 'Trial > B 1'])
  expect(report.stages.map(({ stage, is_removed, added, at_end }) => [stage, is_removed, added, at_end])).toEqual([
    ['Joined', false, 3, 0],
    ['B', false, 0, 1],
    ['A', false, 0, 2],
    ['Trial', true, 0, 0],
  ])
  expect(report.churn).toBeNull()
})
