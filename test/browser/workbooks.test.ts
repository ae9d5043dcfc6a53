import { expect, it } from 'vitest'
import { accessibilityFaults, fill, follow, press, see, signedIn } from './browser'

it('imports the chosen sheet of a workbook, and exports one', async () => {
  const { server, page } = await signedIn()
  await follow(page, 'Import a file')
  await page.locator('[type=file]').setInputFiles('test/samples/club-openpyxl.xlsx')
  await see(page, 'several sheets')
  expect(await page.locator('#sheets option').allTextContents()).toEqual(['Lists (hidden)', 'Members'])
  expect(await accessibilityFaults(page)).toEqual([])
  await page.locator('#sheets select').selectOption('Lists')
  await press(page, 'Use this sheet')
  await press(page, 'Import 1 row')
  await see(page, 'See the contacts')
  expect((await server.call('/api/imports')).data).toMatchObject([{ sheet: 'Lists', created_rows: 1 }])

  await follow(page, 'Import')
  await fill(page, { Format: 'Excel' })
  await press(page, 'Export all contacts')
  await expect
    .poll(async () => (await server.call('/api/exports')).data)
    .toMatchObject([{ format: 'xlsx', status: 'completed', total_rows: 1 }])
})

it('tries an import, and keeps the choices for the real one', async () => {
  const { server, page } = await signedIn()
  await follow(page, 'Import a file')
  const file = 'email,Plan,phone,Stage\na@x.io,pro,4.47701E+11,Lead\nb@x.io,pro,,\nnonsense,,,'
  await page
    .locator('[type=file]')
    .setInputFiles({ name: 'plans.csv', mimeType: 'text/csv', buffer: Buffer.from(file) })
  await fill(page, { 'Define Plan as': 'One choice (suggested)' })
  await page.getByLabel('Newsletter').check()
  await page.getByLabel('Add the stages').check()
  await press(page, 'See what it would do')
  await see(page, 'New field “plan”')
  expect(await page.locator('.figures dd').allTextContents()).toEqual(['2', '0', '0', '1', '0'])
  expect([await accessibilityFaults(page), (await server.call('/api/contacts')).total]).toEqual([[], 0])
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/dry-run.png`, fullPage: true })

  await press(page, 'Import 3 rows')
  await see(page, 'See the contacts')
  expect((await server.call('/api/contacts/facets?by=plan,consent.newsletter,stage')).facets).toMatchObject({
    plan: [{ value: 'pro', count: 2 }],
    'consent.newsletter': [{ value: 'subscribed', count: 2 }],
    stage: expect.arrayContaining([{ value: 'Lead', count: 1 }]),
  })
})
