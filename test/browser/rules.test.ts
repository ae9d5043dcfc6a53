import { expect, it } from 'vitest'
import { accessibilityFaults, fill, follow, press, see, signedIn, total } from './browser'

it('filters the table by the rules of a link, and builds a segment of birthdays', async () => {
  const { page, server } = await signedIn()

  const inDays = (days) => `2000${new Date(Date.now() + days * 86_400_000).toISOString().slice(4, 10)}`
  await server.call('/api/fields', { key: 'born', label: 'Born', type: 'date' })
  for (const days of [5, 10, 100])
    await server.call('/api/contacts', { email: `in${days}@x.io`, custom_fields: { born: inDays(days) } })

  await follow(page, 'Segments')
  await follow(page, 'New segment')
  await fill(page, { Name: 'Birthdays', Field: 'Born', Test: 'comes round within … days' })
  await see(page, '2 contacts')
  await fill(page, { Value: '7' })
  await see(page, '1 contact')
  await press(page, 'Save')
  await see(page, 'Segment saved.')
  const [{ filter }] = (await server.call('/api/segments')).data
  expect(filter.conditions).toEqual([{ field: 'born', operator: 'anniversary_in_next_days', value: 7 }])

  await page.goto(
    page.url().replace(/segments.*/, `contacts?${new URLSearchParams({ rules: JSON.stringify(filter) })}`),
  )
  await total(page, '1 contact')
  expect(await accessibilityFaults(page)).toEqual([])
  await page.getByLabel('Select all').check()
  await press(page, 'Delete…')
  await press(page, 'Delete 1 contact')
  await total(page, '0 contacts')
  await press(page, 'Remove the filter: Born comes round within 7 days')
  await total(page, '2 contacts')
})
