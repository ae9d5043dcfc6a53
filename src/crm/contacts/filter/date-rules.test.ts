import { beforeAll, describe, expect, it } from 'vitest'
import { newWorkspace } from '../../../../test/harness/client'
import { setClock } from '../../../../test/harness/clock'

const where = (field, operator, value) => ({
  rules: JSON.stringify({ match: 'all', conditions: [{ field, operator, value }] }),
})

describe('a date field', () => {
  const DATES = ['1990-12-30', '2026-12-31', '2027-01-01', '2027-01-02', '1999-02-28', '2000-02-29', '2001-03-01']
  let ws
  beforeAll(async () => {
    ws = await newWorkspace()
    await ws.contact('junk@x.io', { custom_fields: { day: 'some day' } })
    await ws.field('day', 'date')
    for (const date of DATES) await ws.contact(`${date}@x.io`, { custom_fields: { day: `${date}T23:30:00-08:00` } })
    await ws.contact('none@x.io')
  })

  const ANNIVERSARY = 'anniversary_in_next_days'
  it.each([
    ['UTC', '2026-12-31T10:30Z', 'in_next_days', 0, ['2026-12-31']],
    ['UTC', '2026-12-31T10:30Z', 'in_next_days', 1, ['2026-12-31', '2027-01-01']],
    ['Pacific/Kiritimati', '2026-12-31T10:30Z', 'in_next_days', 1, ['2027-01-01', '2027-01-02']],
    ['Pacific/Pago_Pago', '2026-12-31T10:30Z', 'in_next_days', 1, ['2026-12-31']],
    ['Pacific/Kiritimati', '2026-12-31T10:30Z', 'within_days', 1, ['2026-12-31', '2027-01-01']],
    ['Pacific/Pago_Pago', '2026-12-31T10:30Z', 'within_days', 1, []],
    ['Pacific/Pago_Pago', '2026-12-31T10:30Z', ANNIVERSARY, 0, ['1990-12-30']],
    ['UTC', '2030-12-31T10:30Z', ANNIVERSARY, 1, ['2026-12-31', '2027-01-01']],
    ['UTC', '2027-02-27T12:00Z', ANNIVERSARY, 0, []],
    ['UTC', '2027-02-28T12:00Z', ANNIVERSARY, 0, ['1999-02-28', '2000-02-29']],
    ['UTC', '2027-03-01T12:00Z', ANNIVERSARY, 0, ['2001-03-01']],
    ['UTC', '2028-02-28T12:00Z', ANNIVERSARY, 0, ['1999-02-28']],
    ['UTC', '2028-02-29T12:00Z', ANNIVERSARY, 0, ['2000-02-29']],
    ['UTC', '2026-12-31T12:00Z', ANNIVERSARY, 59, DATES.slice(1, 6)],
    ['UTC', '2027-12-31T12:00Z', ANNIVERSARY, 59, DATES.slice(1, 5)],
    ['UTC', '2026-12-31T12:00Z', ANNIVERSARY, 363, DATES.slice(1)],
    ['UTC', '2026-03-01T12:00Z', ANNIVERSARY, 364, DATES],
    ['UTC', '2027-03-01T12:00Z', ANNIVERSARY, 364, DATES.toSpliced(5, 1)],
    ['UTC', '2027-03-01T12:00Z', ANNIVERSARY, 365, DATES],
    ['UTC', '2027-03-01T12:00Z', ANNIVERSARY, 36_500, DATES],
  ])('in %s at %s meets %s %d', async (time_zone, now, operator, days, expected) => {
    await ws.put('/api/settings', { time_zone })
    setClock(now)
    expect(await ws.who(where('day', operator, days))).toEqual(expected)
  })

  it('is counted afresh after midnight in the zone', async () => {
    await ws.put('/api/settings', { time_zone: 'Asia/Tokyo' })
    setClock('2026-12-31T14:59:59Z')
    expect(await ws.count(where('day', 'in_next_days', 9))).toBe(3)
    setClock('2026-12-31T15:00:00Z')
    expect(await ws.count(where('day', 'in_next_days', 9))).toBe(2)
  })

  it.each([
    ['day', 'in_next_days', -1, 'value'],
    ['day', 'in_next_days', '7', 'value'],
    ['day', ANNIVERSARY, 1.5, 'value'],
    ['day', ANNIVERSARY, 36_501, 'value'],
    ['created_at', 'in_next_days', 7, 'operator'],
    ['company', ANNIVERSARY, 7, 'operator'],
  ])('refuses %s %s %j', async (field, operator, value, part) => {
    const { status, body } = await ws.get('/api/contacts', where(field, operator, value))
    expect([status, body.details[0].path]).toEqual([400, `rules.conditions.0.${part}`])
  })
})

it.each([
  ['UTC', '2025-03-30', '2025-03-30T00:00Z', '2025-03-31T00:00Z'],
  ['Europe/Berlin', '2025-03-30', '2025-03-29T23:00Z', '2025-03-30T22:00Z'],
  ['America/Los_Angeles', '2025-11-02', '2025-11-02T07:00Z', '2025-11-03T08:00Z'],
  ['Pacific/Kiritimati', '2025-01-01', '2024-12-31T10:00Z', '2025-01-01T10:00Z'],
])('takes a date on a time for its whole day in %s', async (time_zone, date, start, end) => {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { time_zone })
  const [from, to] = [Date.parse(start), Date.parse(end)]
  for (const [name, time] of Object.entries({ before: from - 1, first: from, last: to - 1, after: to })) {
    await ws.contact(`${name}@x.io`)
    await ws.create('/api/interactions', { email: `${name}@x.io`, type: 'call', occurred_at: new Date(time) })
  }
  const who = async (operator, value = date) => (await ws.who(where('last_interaction_at', operator, value))).join(' ')
  expect(await Promise.all(['eq', 'lt', 'lte', 'gt', 'gte'].map((operator) => who(operator)))).toEqual([
    'first last',
    'before',
    'before first last',
    'after',
    'first last after',
  ])
  expect([await who('eq', new Date(from)), await who('gt', '9999-12-31'), await who('lt', '0001-01-01')]).toEqual([
    'first',
    '',
    '',
  ])
})
