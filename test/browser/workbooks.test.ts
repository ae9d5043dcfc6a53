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
