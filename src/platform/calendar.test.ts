import { expect, it, vi } from 'vitest'
import { dateOf, dayAt, dayOf, offsetChanges, startOf } from './calendar'

const iso = (time) => new Date(time).toISOString().slice(0, 16)

it.each([
  ['UTC', '2028-02-29', '2028-02-29T00:00', 24],
  ['Europe/Berlin', '2026-03-29', '2026-03-28T23:00', 23],
  ['Europe/Berlin', '2026-10-25', '2026-10-24T22:00', 25],
  ['Pacific/Kiritimati', '2027-01-01', '2026-12-31T10:00', 24],
  ['Pacific/Pago_Pago', '2026-12-31', '2026-12-31T11:00', 24],
  ['Asia/Kathmandu', '2026-06-01', '2026-05-31T18:15', 24],
  ['Australia/Lord_Howe', '2025-10-05', '2025-10-04T13:30', 23.5],
  // Midnight is skipped, comes twice, and is put off by an hour.
  ['America/Havana', '2025-03-09', '2025-03-09T05:00', 23],
  ['America/Havana', '2025-11-02', '2025-11-02T04:00', 25],
  ['America/Santiago', '2025-04-05', '2025-04-05T03:00', 25],
])('begins a day in %s, %s, at %s, and gives it %d hours', (zone, date, start, hours) => {
  const [from, to] = [startOf(dayOf(date), zone), startOf(dayOf(date) + 1, zone)]
  expect([iso(from), (to - from) / 3600_000]).toEqual([start, hours])
  expect([from - 1, from, to - 1, to].map((time) => dayAt(time, zone) - dayOf(date))).toEqual([-1, 0, 0, 1])
})

it('gives no time to the day that Samoa skipped', () => {
  const start = startOf(dayOf('2011-12-30'), 'Pacific/Apia')
  expect([startOf(dayOf('2011-12-31'), 'Pacific/Apia'), dateOf(dayAt(start, 'Pacific/Apia'))]).toEqual([
    start,
    '2011-12-31',
  ])
})

it('finds a change of the clocks to the minute', () => {
  const { from, offset } = offsetChanges('America/St_Johns', Date.parse('2010-12-31')).at(-1)
  expect([iso(from), offset / 3600_000]).toEqual(['2010-11-07T02:31', -3.5])
})

it('asks Intl nothing about UTC', ({ onTestFinished }) => {
  const format = vi.spyOn(Intl, 'DateTimeFormat')
  onTestFinished(() => format.mockRestore())
  expect([startOf(dayAt(90_000_000, 'UTC'), 'UTC'), offsetChanges('UTC', Date.now())]).toEqual([86_400_000, []])
  expect(format).not.toHaveBeenCalled()
})
