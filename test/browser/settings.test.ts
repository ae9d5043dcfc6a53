import { expect, it } from 'vitest'
import { accessibilityFaults, fill, follow, open, press, see, signedIn } from './browser'

const namesIn = (page) => page.locator('.rows > li').evaluateAll((rows) => rows.map(({ dataset }) => dataset.name))
const rowOf = (page, name) => page.locator(`.rows > li[data-name="${name}"]`)

/** With SCREENSHOTS=DIR, it also leaves pictures. */
async function expectAccessible(page, name) {
  expect(await accessibilityFaults(page)).toEqual([])
  if (!process.env.SCREENSHOTS) return
  await page.screenshot({ path: `${process.env.SCREENSHOTS}/settings-${name}-wide.png` })
  await Promise.all([page.emulateMedia({ colorScheme: 'dark' }), page.setViewportSize({ width: 390, height: 850 })])
  await page.screenshot({ path: `${process.env.SCREENSHOTS}/settings-${name}-phone.png` })
  await Promise.all([page.emulateMedia({ colorScheme: 'light' }), page.setViewportSize({ width: 1360, height: 850 })])
}

async function submit(page, button, message) {
  await Promise.all([page.waitForEvent('load'), press(page.locator('dialog[open]'), button)])
  await see(page, message)
}

async function pick(page, label, name) {
  await page.getByRole('combobox', { name: label }).fill(name)
  await page.getByRole('option', { name }).click()
}

it('sets up fields, stages and categories, imports with them, and tells of it in the audit log', async () => {
  const { page, base, server, excuse } = await signedIn()
  await see(page, 'First steps')
  await expectAccessible(page, 'first-steps')
  const tags = [...Array.from({ length: 520 }, (_, i) => `a${i}`), 'Volunteer', 'Volunteers']
  const contacts = tags.map((tag, i) => ({ email: `c${i}@example.com`, first_name: `Person ${i}`, tags: [tag] }))
  await server.call('/api/contacts/bulk', { contacts })

  await follow(page, 'Set up fields')
  await expectAccessible(page, 'no-fields')
  await press(page, 'New field')
  expect(await page.getByLabel('Options').isVisible()).toBe(false)
  await fill(page, { Label: 'T-shirt size', Type: 'One choice', Options: 'Small\nMedium\nLarge' })
  await pick(page, 'Only for contacts tagged', 'Volunteers')
  await open(page, 'Advanced')
  await fill(page, { Key: 'email' })
  await open(page, 'Advanced')
  await submit(page, 'Create', 'Tagbook uses this name itself')
  excuse(400)
  await page.locator('[name="key:optional"]:focus').fill('')
  await expectAccessible(page, 'new-field')
  await submit(page, 'Create', 'Only for Volunteers')
  for (const [Label, Type] of [
    ['Has a car', 'Yes/no'],
    ['Язык', 'Text'],
  ]) {
    await press(page, 'New field')
    await fill(page, { Label, Type })
    await submit(page, 'Create', 'Field created.')
  }

  await page
    .getByRole('button', { name: 'Move Язык' })
    .dragTo(rowOf(page, 'T-shirt size'), { targetPosition: { x: 20, y: 4 } })
  await see(page, 'Язык is now 1 of 3. Saved.')
  await page.getByRole('button', { name: 'Move Has a car' }).press('ArrowUp')
  await page.keyboard.press('ArrowUp')
  await see(page, 'Has a car is now 1 of 3. Saved.')
  await page.reload()
  expect(await namesIn(page)).toEqual(['Has a car', 'Язык', 'T-shirt size'])
  expect((await server.call('/api/fields')).data.map(({ key }) => key)).toEqual(['has_a_car', 'язык', 't_shirt_size'])
  await expectAccessible(page, 'fields')

  await page.goto(`${base}/tags?search=volunteers`)
  await follow(page, 'Edit or merge')
  await see(page, 'also get “T-shirt size”')
  await press(page, 'Delete…')
  await submit(page, 'Delete', 'is only for contacts with this tag')
  excuse(409)
  await page.keyboard.press('Escape')
  await expectAccessible(page, 'tag')
  await press(page, 'Merge…')
  await page.getByRole('combobox', { name: 'Into' }).fill('Volunteer')
  await page.locator('dialog[open]').getByRole('option').first().click()
  await submit(page, 'Merge', 'Merged.')
  await page.goto(`${base}/settings`)
  await see(page, /Only for Volunteer$/)

  await follow(page, 'Stages')
  await press(page, 'New stage')
  await fill(page, { Name: 'Alumni' })
  await submit(page, 'Create', 'Stage created.')
  await press(rowOf(page, 'Churned'), 'Delete…')
  await submit(page, 'Delete', 'Stage deleted.')
  await press(rowOf(page, 'Dormant'), 'Rename')
  await fill(page, { 'New name': 'Resting' })
  await submit(page, 'Save', 'Renamed.')
  await page.getByRole('button', { name: 'Move Alumni' }).press('ArrowUp')
  await see(page, 'Alumni is now 5 of 6. Saved.')
  expect((await server.call('/api/stages')).stages.slice(3)).toEqual(['Highly Active', 'Alumni', 'Resting'])
  await expectAccessible(page, 'stages')

  await follow(page, 'Categories')
  for (const Name of ['Volunteer news', 'Новости']) {
    await press(page, 'New category')
    await fill(page, { Name })
    await submit(page, 'Create', 'Category created.')
  }
  const keys = await page.locator('.rows > li').evaluateAll((rows) => rows.map(({ dataset }) => dataset.id))
  expect(keys.slice(3)).toEqual(['volunteer-news', expect.stringMatching(/^mail-\w{6}$/)])
  await expectAccessible(page, 'categories')

  await page.goto(`${base}/imports`)
  await expectAccessible(page, 'imports')
  const buffer = Buffer.from('email,First name,Stage,Driver\nida@example.com,Ida,Prospect,yes')
  await page.locator('[type=file]').setInputFiles({ name: 'fair.csv', mimeType: 'text/csv', buffer })
  const warnings = page.getByText('has no stage').filter({ visible: true })
  await warnings.waitFor()
  await expectAccessible(page, 'mapping')
  await page.getByLabel('Add the stages').check()
  expect(await warnings.count()).toBe(0)
  await press(page, 'See what it would do')
  await see(page, 'New stages: Prospect')
  expect(await warnings.count()).toBe(0)
  await press(page, 'Import 1 row')
  await see(page, 'See the contacts')
  expect(await warnings.count()).toBe(0)

  const [ida] = (await server.call('/api/contacts?email=ida@example.com')).data
  await server.call('/api/interactions', { contact_id: ida.id, type: 'call', summary: 'About the fair' })
  await page.goto(base)
  await see(page, 'Call with Ida')
  await expectAccessible(page, 'dashboard')
  await page.goto(`${base}/settings/audit`)
  await see(page, 'The API key “First key” logged a call for Ida')
  await see(page, 'changed the stage “Dormant” to “Resting”')
  await expectAccessible(page, 'audit')
  await fill(page, { About: 'Tags', Who: 'ADMIN@' })
  await Promise.all([page.waitForEvent('load'), press(page, 'Filter')])
  expect(await page.locator('.events > li > span').first().textContent()).toBe(
    'admin@tagbook.invalid merged the tag “Volunteers” into the tag Volunteer',
  )
  await fill(page, { To: '2020-01-01' })
  await press(page, 'Filter')
  await see(page, 'No change matches')
})

it('creates and renames workspaces, and gives them all a field', async () => {
  const { page, base, server, excuse } = await signedIn()
  await page.goto(`${server.url}/workspaces`)
  await open(page, 'New workspace')
  await fill(page, { Name: 'Lyon' })
  await expectAccessible(page, 'workspaces')
  await press(page, 'Create')
  await see(page, 'First steps')
  const lyon = page.url()
  await page.goto(`${lyon}/settings/general`)
  await fill(page, { 'Name of this workspace': 'École de Lyon' })
  await press(page, 'Rename')
  await see(page, 'Renamed.')
  await expectAccessible(page, 'general')
  for (const tab of ['People', 'API keys', 'Webhooks']) {
    await Promise.all([page.waitForEvent('load'), follow(page, tab)])
    await expectAccessible(page, tab)
  }

  await page.goto(`${base}/settings`)
  await follow(page, 'For every workspace')
  await press(page, 'New field')
  await fill(page, { Label: 'Region', Type: 'One choice' })
  await submit(page, 'Create', 'Give at least one')
  excuse(400)
  await fill(page, { Options: 'North\nSouth' })
  await submit(page, 'Create', 'Field created.')
  await expectAccessible(page, 'shared')

  await page.goto(`${server.url}/workspaces`)
  await fill(page, { 'Find a workspace': 'ecole' })
  await Promise.all([page.waitForEvent('load'), press(page, 'Find')])
  expect(await page.locator('.workspaces a').allTextContents()).toEqual(['École de Lyon'])
  await page.goto(`${lyon}/settings`)
  await see(page, 'Set by the operator')
  expect(await rowOf(page, 'Region').getByRole('button').allTextContents()).toEqual(['Details'])
  await expectAccessible(page, 'operators-field')
  await follow(page, 'Audit log')
  await see(page, 'The operator created the field Region')
  await see(page, 'admin@tagbook.invalid renamed this workspace to “École de Lyon”')
})
