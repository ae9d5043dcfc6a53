import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { follow, open, press, see, signedIn } from './browser'
import { expectSound } from './looks'

it("shows each of the demo's reports, compares by segment, downloads a CSV and remembers the dashboard's field", async () => {
  const { page, base, server } = await signedIn(['--demo'])
  const tab = (name) => page.getByRole('navigation', { name: 'Reports' }).getByRole('link', { name }).click()
  await see(page, 'Contacts by Plot')
  await page.getByLabel('Field to count by').selectOption('Company')
  await press(page, 'Show')
  await see(page, 'Fern & Stone')
  await page.goto(base)
  await see(page, 'Contacts by Company')
  await expectSound(page, 'dashboard')

  await follow(page, 'Reports')
  await follow(page, '90 days')
  await see(page, /contacts on .*, [\d,]+ more than on/)
  expect(await page.getByText('A dashed line').count()).toBe(0)
  await open(page, 'Show as a table')
  expect(await page.locator('tbody tr').count()).toBe(90)
  await expectSound(page, 'report-segments')

  await tab('Funnel')
  const churn = () => page.locator('.figures dd').first().textContent()
  const usual = await churn()
  await page.getByLabel('Dormant').check()
  await press(page, 'Show')
  await expect.poll(churn).not.toBe(usual)
  await expectSound(page, 'report-funnel')

  await tab('Campaigns')
  await page.getByRole('combobox', { name: 'Compare by segment' }).fill('reg')
  await page.getByRole('option', { name: 'Regulars' }).click()
  await press(page, 'Show')
  await see(page, 'in Regulars')
  await expectSound(page, 'report-campaigns')
  const [download] = await Promise.all([page.waitForEvent('download'), follow(page, 'Download as CSV')])
  expect(readFileSync(await download.path(), 'utf8')).toMatch(/Seed swap,[^,]+,sandbox,Regulars,\d+/)

  const headers = { 'X-Workspace-Id': base.split('/').at(-1), Origin: server.url }
  const api = async (path, data) =>
    (await page.request.fetch(`${server.url}/api/${path}`, { method: data ? 'POST' : 'GET', headers, data })).json()
  const steps = ['Hello', 'Your first day'].map((subject) => ({ type: 'send', subject, body: 'Hi' }))
  const { id } = await api('automations', { name: 'Greeting', is_enabled: true, trigger: { type: 'manual' }, steps })
  await api(`automations/${id}/enrol`, { ids: (await api('contacts?limit=5')).data.map((contact) => contact.id) })
  const sent = async () => (await api(`reports/sequences?automation_id=${id}`)).data[0].steps[1].counts.sent
  await expect.poll(sent, { timeout: 30_000 }).toBeGreaterThan(0)

  for (const [name, text] of Object.entries({
    Sequences: 'All its mail',
    Interactions: 'Who logged what',
    Workspaces: 'Side by side',
  })) {
    await tab(name)
    await see(page, text)
    await expectSound(page, `report-${name.toLowerCase()}`)
  }
  await page.goto(`${base}/reports?from=2001-01-01`)
  await see(page, 'A period has at most 366 days')
})
