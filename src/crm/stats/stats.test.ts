import { expect, it, vi } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'

async function at(time, work) {
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.parse(time))
  return work().finally(() => clock.mockRestore())
}

it('counts by day, month, stage, tag and field, exactly after every write and at midnight', async () => {
  const ws = await newWorkspace()
  await ws.field('topics', 'multi_select', { options: ['a', '=b'] })
  await at('2026-02-28T23:59:59.999Z', () => ws.load(2100, (n) => ({ tags: n % 3 ? ['vip'] : ['vip', 'lead'] })))
  const ana = await at('2026-03-01T00:00:00Z', () =>
    ws.contact('ana@example.com', { stage: 'Active', custom_fields: { topics: ['a', '=b'] } }),
  )
  const bo = await at('2026-03-03T12:00:00Z', () =>
    ws.contact('bo@example.com', { is_unsubscribed: true, custom_fields: { topics: ['=b'] } }),
  )
  await ws.create('/api/interactions', { contact_id: ana.id, type: 'call', summary: 'Hello' })
  const stats = (time, query) => at(time, () => ws.get('/api/stats', { days: 4, field: 'topics', ...query }))

  const [first, second] = [await stats('2026-03-03T13:00:00Z'), await stats('2026-03-03T14:00:00Z')]
  expect(first.body).toMatchObject({
    total_contacts: 2102,
    unsubscribed_contacts: 1,
    total_tags: 2,
    new_this_month: 2,
    by_tag: [
      { name: 'vip', count: 2100 },
      { name: 'lead', count: 700 },
    ],
    by_field: [
      { value: null, count: 2100 },
      { value: '=b', count: 2 },
      { value: 'a', count: 1 },
    ],
    recent_activity: [{ email: 'ana@example.com', type: 'call', summary: 'Hello' }],
  })
  expect(first.body.new_per_day.map(Object.values)).toEqual([
    ['2026-02-28', 2100],
    ['2026-03-01', 1],
    ['2026-03-02', 0],
    ['2026-03-03', 1],
  ])
  expect(first.body.by_stage.map(({ count }) => count)).toEqual([2101, 0, 1, 0, 0, 0])
  expect([second.body, first.cost.count, second.cost.count, second.cost.read < 30]).toEqual([
    first.body,
    'miss',
    'hit',
    true,
  ])
  expect((await stats('2026-04-01T00:00:00Z')).body.new_this_month).toBe(0)
  expect((await stats('2026-03-03T14:00:00Z', { format: 'csv' })).body).toContain('new_this_month,,2\r\n')
  expect((await stats('2026-03-03T14:00:00Z', { format: 'csv' })).body).toContain("by_field,'=b,2\r\n")

  await ws.delete(`/api/contacts/${bo.id}`)
  const { body, cost } = await stats('2026-03-03T14:00:00Z', { field: 'stage' })
  expect([body.new_this_month, body.by_field[2], cost.read < 500]).toEqual([1, { value: 'Active', count: 1 }, true])
})

it('gives zeros for an empty workspace, and refuses an unknown field', async () => {
  const ws = await newWorkspace()
  const { body } = await ws.get('/api/stats')
  expect([body.new_per_day.map(({ count }) => count), body.by_field]).toEqual([Array(30).fill(0), null])
  expect((await ws.get('/api/stats', { field: 'plan' })).body.details[0].path).toBe('field')
})
