import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { newWorkspace, runCron } from '../../../test/harness/client'
import { setClock } from '../../../test/harness/clock'
import { newMember } from '../../../test/harness/people'

it('is UTC until it is set, and then stays while other settings change', async () => {
  const ws = await newWorkspace()
  const zoneAfter = async (update) => (await ws.put('/api/settings', update)).body.time_zone
  expect([
    await zoneAfter({}),
    await zoneAfter({ time_zone: 'europe/berlin' }),
    await zoneAfter({ time_zone: 'Asia/Kolkata' }),
    await zoneAfter({ gravatar: true }),
    await zoneAfter({ time_zone: 'utc' }),
  ]).toEqual(['UTC', 'Europe/Berlin', 'Asia/Kolkata', 'Asia/Kolkata', 'UTC'])
})

it.each(['', 'Berlin', 'Mars/Olympus', '+02:00', 'UTC+2', 'BST', 'constructor'])('refuses %j', async (time_zone) => {
  const { status, body } = await (await newWorkspace()).put('/api/settings', { time_zone })
  expect([status, body.details]).toEqual([400, [{ path: 'time_zone', message: expect.stringContaining('IANA name') }]])
})

it('costs a filter no D1 call', async () => {
  const ws = await newWorkspace()
  const rules = JSON.stringify({
    match: 'all',
    conditions: [{ field: 'created_at', operator: 'eq', value: '2026-01-01' }],
  })
  const calls = async (query) => (await ws.get('/api/contacts/count', query)).cost.calls
  await ws.put('/api/settings', { time_zone: 'Asia/Tokyo' })
  expect(await calls({ rules })).toBe(await calls({ search: 'ana' }))
})

it('is shown and set in the console', async () => {
  const ws = await newWorkspace()
  const [user, path] = [await newMember(ws, 'admin'), `/w/${ws.id}/settings/time-zone`]
  await user.submit(path, { action: 'save', id: '', 'time_zone:text': 'Asia/Kolkata' })
  expect((await ws.get('/api/settings')).body.time_zone).toBe('Asia/Kolkata')
  expect((await user.get(path)).body).toMatch(/value="Asia\/Kolkata" selected/)
})

describe('stats', () => {
  it.each([
    ['UTC', ['2026-10-31', '2026-11-01', '2026-11-02'], [1, 2, 2], 4],
    // 1 November has 25 hours there.
    ['America/Los_Angeles', ['2026-10-31', '2026-11-01', '2026-11-02'], [2, 2, 1], 3],
    ['Pacific/Kiritimati', ['2026-11-01', '2026-11-02', '2026-11-03'], [3, 2, 0], 5],
    ['Pacific/Pago_Pago', ['2026-10-31', '2026-11-01', '2026-11-02'], [3, 2, 0], 2],
  ])('count days and months in %s', async (time_zone, dates, counts, new_this_month) => {
    const ws = await newWorkspace()
    for (const [n, time] of ['10-31T12:00', '11-01T06:59', '11-01T07:00', '11-02T07:59', '11-02T08:00'].entries()) {
      setClock(`2026-${time}Z`)
      await ws.contact(`c${n}@x.io`)
    }
    setClock('2026-11-02T12:00Z')
    const query = { days: 3, field: 'created_at' }
    await ws.get('/api/stats', query)
    await ws.put('/api/settings', { time_zone })
    const { body } = await ws.get('/api/stats', query)
    const new_per_day = dates.map((date, i) => ({ date, count: counts[i] }))
    expect(body).toMatchObject({ new_this_month, new_per_day })
    expect(
      body.by_field.map(({ value, count }) => ({ date: value, count })).sort((a, b) => a.date.localeCompare(b.date)),
    ).toEqual(new_per_day.filter(({ count }) => count > 0))
    const { headers } = await ws.get('/api/stats', { format: 'csv' })
    expect(headers.get('Content-Disposition')).toContain(`stats-${dates[2]}.csv`)
  })

  it('begin a new year at midnight in the zone, without a write', async () => {
    const ws = await newWorkspace()
    await ws.put('/api/settings', { time_zone: 'Asia/Kolkata' })
    setClock('2026-12-31T18:29:59Z')
    await ws.contact('ana@x.io')
    const stats = async () => (await ws.get('/api/stats', { days: 1, field: 'last_interaction_at' })).body
    expect(await stats()).toMatchObject({ new_this_month: 1, by_field: [{ value: null, count: 1 }] })
    setClock('2026-12-31T18:30:00Z')
    expect(await stats()).toMatchObject({ new_this_month: 0, new_per_day: [{ date: '2027-01-01', count: 0 }] })
  })
})

describe('the weekly digest', () => {
  async function subscribed(time_zone, now) {
    await env.DB.exec('DELETE FROM schedules')
    const ws = await newWorkspace()
    setClock(now)
    await ws.put('/api/settings', { time_zone, notices: { email: 'team@x.io', weekly_digest: true } })
    return Object.assign(ws, { digests: new Set() })
  }

  async function sentBy(ws, ...times) {
    const counts = []
    for (const time of times) {
      setClock(time)
      await runCron()
      // The sandbox does not keep a message for as long as these tests run on.
      for (const { id } of await ws.all('/api/sandbox/messages')) ws.digests.add(id)
      counts.push(ws.digests.size)
    }
    return counts
  }

  it('goes at 08:00 on Mondays, before and after the clocks go back', async () => {
    const ws = await subscribed('Europe/Berlin', '2026-10-19T05:00Z')
    expect(
      await sentBy(ws, '2026-10-19T05:59Z', '2026-10-19T06:00Z', '2026-10-26T06:59Z', '2026-10-26T07:00Z'),
    ).toEqual([0, 1, 1, 2])
  })

  it('moves with the zone, and is neither skipped nor repeated', async () => {
    const ws = await subscribed('UTC', '2026-10-14T12:00Z')
    await ws.put('/api/settings', { time_zone: 'Pacific/Kiritimati' })
    expect(await sentBy(ws, '2026-10-18T17:59Z', '2026-10-18T18:00Z')).toEqual([0, 1])
    await ws.put('/api/settings', { time_zone: 'Pacific/Pago_Pago' })
    expect(await sentBy(ws, '2026-10-19T19:00Z', '2026-10-26T18:00Z')).toEqual([1, 1])
    await ws.put('/api/settings', { time_zone: 'Asia/Tokyo' })
    expect(await sentBy(ws, '2026-10-26T18:01Z')).toEqual([2])
  })

  it('is not turned on by a change of zone', async () => {
    const ws = await subscribed('UTC', '2026-10-14T12:00Z')
    await ws.put('/api/settings', { notices: { weekly_digest: false } })
    await ws.put('/api/settings', { time_zone: 'Asia/Tokyo' })
    expect((await env.DB.prepare('SELECT * FROM schedules').all()).results).toEqual([])
  })
})
