import { expect, it } from 'vitest'
import { accessibilityFaults, fill, follow, press, see, signedIn } from './browser'

it('builds an automation from an example, tries it, runs it by the clock, and says what happened to one person', async () => {
  const { page, base, server, excuse } = await signedIn([])
  const shot = (name) =>
    process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true })
  const ana = await server.call('/api/contacts', { email: 'ana@x.io', first_name: 'Ana' })
  await server.call('/api/contacts', { email: 'bo@x.io', first_name: 'Bo', is_unsubscribed: true })
  await page.goto(`${base}/automations`)
  await shot('automations-empty')
  for (const example of ['Notice who has gone quiet', 'Welcome new people']) {
    await follow(page, 'Automations')
    await follow(page, example)
    await see(page, 'Add a step')
    await press(page, 'Save')
    await see(page, 'What it does')
  }

  await follow(page, 'Edit')
  await press(page, 'Add a tag')
  await page.getByRole('combobox', { name: 'Tag', exact: true }).fill('Welcomed')
  expect(await page.locator('.automation-editor form').evaluate((form) => form.checkValidity())).toBe(false)
  await page.getByRole('option', { name: 'Create the tag' }).click()
  await see(page, 'No one is in it now.')
  await press(page, 'Move step 6 up')
  await see(page, '5. Add a tag')
  await fill(page, { Subject: 'Meet {{nobody}}' })
  await page.locator('li .error', { hasText: 'nobody' }).waitFor()
  excuse(400)
  await fill(page, { Subject: 'Shall we meet?' })
  expect(await accessibilityFaults(page)).toEqual([])
  await shot('automation-builder')
  await press(page, 'Save')
  await see(page, '5. Add the tag “Welcomed”')

  await press(page, 'Switch on…')
  await press(page, 'Switch on')
  await see(page, 'No one has entered yet.')
  await follow(page, 'Dry run')
  await see(page, '1 may not be mailed')
  await shot('automation-dry-run')
  await press(page, 'Run it for these 2…')
  await press(page, 'Run it for these 2')
  await see(page, 'are being enrolled')
  await expect
    .poll(() => page.reload().then(() => page.getByRole('link', { name: '2 here' }).count()), { timeout: 30_000 })
    .toBe(1)

  await follow(page, 'Edit')
  await page.getByLabel('How long').first().fill('3')
  await see(page, 'The wait of 2 gets another end.')
  await press(page, 'Save')
  await press(page, 'Move the clock on…')
  await press(page, 'Move the clock on')
  await see(page, '2 completed')
  await page.goto(`${base}/contacts/${ana.id}`)
  await page.locator('[data-part=automations]').getByRole('link', { name: 'Welcome new people' }).click()
  await see(page, "The step's condition was not met.")
  expect(await accessibilityFaults(page)).toEqual([])
  await shot('automation-history')
  expect((await server.call('/api/sandbox/messages')).data.map(({ subject }) => subject)).toEqual([
    'Three ways to take part',
    'Welcome, Ana',
  ])
})
