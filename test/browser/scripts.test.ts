import { expect, it } from 'vitest'
import { accessibilityFaults, fill, follow, press, see, signedIn } from './browser'

it('takes a script from an example through a dry run of unsaved code to a real run', async () => {
  const { page, base } = await signedIn(['--demo'], {}, 'Chromium', { SCRIPTS: 'on' })
  const faults = []
  async function inspect(name) {
    for (const [colorScheme, width] of [
      ['dark', 390],
      ['light', 1360],
    ]) {
      await page.emulateMedia({ colorScheme })
      await page.setViewportSize({ width, height: 850 })
      faults.push(...(await accessibilityFaults(page)))
      if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth))
        faults.push(`${name} is too wide`)
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/scripts-${name}-${colorScheme}.png`, fullPage: true })
    }
  }
  const [outcome, code] = [page.locator('#outcome'), page.getByLabel('Code', { exact: true })]

  await follow(page, 'Scripts')
  await page.getByRole('link', { name: 'Count contacts by domain' }).last().click()
  await fill(page, { Name: 'Mine', Schedule: '0 9 * * MON' })
  await inspect('new')
  await page.getByLabel('Run on this schedule').check()
  await press(page, 'Save script')
  await see(page, 'Next at')

  await code.fill('if (true) {')
  await code.press('Enter')
  await code.pressSequentially('nothing() }')
  expect(await code.inputValue()).toBe('if (true) {\n  nothing() }')
  await code.press('Control+Enter')
  await see(outcome, /nothing.* is not defined \(line 2\)/)

  const tagging = `const { data } = await ctx.contacts.find({}, { limit: 3 })
for (const { id } of data) await ctx.tags.add(id, '<b>Chosen</b>')
ctx.log('<i>Tagged:</i>', (await ctx.tags.get('<b>Chosen</b>'))?.contact_count)`
  await code.fill(tagging)
  await press(page, 'Dry run')
  await see(outcome, 'It would make 3 changes.')
  await see(outcome, '<i>Tagged:</i> undefined')
  expect([await code.inputValue(), await outcome.getByRole('link').count()]).toEqual([tagging, 3])
  await inspect('dry-run')

  await press(page, 'Save script')
  await page.waitForURL((url) => !url.search)
  await press(page, 'Run…')
  await press(page.getByRole('dialog'), 'Run')
  await see(outcome, '<i>Tagged:</i> 3')
  expect(await page.locator('#history .status').allTextContents()).toEqual(['completed', 'completed', 'failed'])

  await page.goto(`${base}/settings/audit`)
  await see(page, 'The script “Mine”')
  await follow(page, 'Scripts')
  await see(page, 'completed')
  await inspect('list')
  await follow(page, 'Mine')
  await press(page, 'Delete…')
  await press(page.getByRole('dialog'), 'Delete')
  await see(page, 'Script deleted.')
  expect(faults).toEqual([])
})
