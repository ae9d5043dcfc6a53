import { expect, it } from 'vitest'
import { fill, follow, press, see, settled, signedIn } from './browser'
import { expectSound } from './looks'

it('adds someone without an address, finds their duplicate, merges them and corrects the timeline', async () => {
  const { page, base, server } = await signedIn()
  await page.goto(`${base}/settings/addresses`)
  await page.getByLabel('Allow contacts without an email address').check()
  await press(page, 'Save')
  await see(page, 'Saved.')
  for (const fields of [
    { 'First name': 'Bob', Phone: '020 7946 0958' },
    { Email: 'bo@example.com', 'First name': 'Bo', Phone: '+44 20 7946 0958' },
  ]) {
    await page.goto(`${base}/contacts`)
    await press(page, 'Add a contact')
    await fill(page, fields)
    await press(page, 'Add')
    await see(page, 'Contact added.')
  }

  await page.goto(`${base}/contacts/duplicates`)
  await see(page, 'The same phone')
  await expectSound(page, 'duplicates')
  await follow(page, 'Compare…')
  await expectSound(page, 'merge')
  expect(await page.locator('del').allTextContents()).toEqual(['Bo', '+44 20 7946 0958'])
  await follow(page, 'Keep this one')
  await see(page, 'Merge into Bo')
  await press(page, 'Merge…')
  await press(page, 'Merge')
  await see(page, 'No two contacts share')
  await expectSound(page, 'no-duplicates')

  await page.goto(`${base}/contacts/${(await server.call('/api/contacts')).data[0].id}`)
  await see(page, 'First name there: Bob')
  for (const [label, text] of Object.entries({ 'Other addresses': 'bo@example.org', Notes: 'Keeps bees' })) {
    await press(page, `Change ${label}`)
    await fill(page, { [label]: text })
    await press(page, 'Save')
    await see(page, `${label} saved.`)
  }
  await fill(page, { 'What happened': 'A typo' })
  await press(page, 'Log')
  await press(page, 'Correct…')
  await fill(page, { Summary: 'About honey', When: '2026-01-31T09:30' })
  await press(page, 'Save entry')
  await see(page, 'Corrected.')
  await page.locator('li', { hasText: 'About honey' }).getByRole('button', { name: 'Remove…' }).click()
  expect(await page.locator('.entries time').last().getAttribute('datetime')).toBe('2026-01-31T09:30:00.000Z')
  await press(page, 'Remove')
  await see(page, 'Entry deleted.')

  await follow(page, 'Contacts')
  await settled(page)
  for (const [words, total] of [
    ['wasps', '0 contacts'],
    ['bees example.org', '1 contact'],
  ]) {
    await fill(page, { Search: words })
    await page.locator('#total', { hasText: total }).waitFor()
  }
})
