// Editing contacts beside a colleague, whose changes come by the API.
import { expect, it } from 'vitest'
import { accessibilityFaults, cell, paste, press, see, signedIn, total } from './browser'

async function withAna() {
  const session = await signedIn()
  const { server } = session
  await server.call('/api/fields', { key: 'likes', label: 'Likes', type: 'multi_select', options: ['tea', 'jam'] })
  for (const name of ['Donor', 'Volunteer', 'Evolve']) await server.call('/api/tags', { name })
  const { id } = await server.call('/api/contacts', { email: 'ana@x.io', first_name: 'Ana', company: 'Acme' })
  const ana = () => server.call(`/api/contacts/${id}`)
  return {
    ...session,
    ana,
    colleague: (change) => server.call('/api/contacts/bulk', { contacts: [{ email: 'ana@x.io', ...change }] }),
    tagsOfAna: async () => (await ana()).tags.map(({ name }) => name),
  }
}

const focusedText = (page) => page.evaluate(() => document.activeElement.textContent.trim())

it("keeps a colleague's changes when a cell is edited, and creates a tag only by choice", async () => {
  const { page, base, server, excuse, ana, colleague, tagsOfAna } = await withAna()
  const at = (column) => cell(page, 'ana@x.io', column)
  await page.setViewportSize({ width: 2000, height: 850 })
  await page.goto(`${base}/contacts?utm_source=x`)
  await total(page, '1 contact')
  expect([await page.locator('#problem').isVisible(), page.url()]).toEqual([false, `${base}/contacts`])

  await colleague({ tags: ['Donor'] })
  await at('tags').click()
  await page.keyboard.type('Vol\n')
  await see(page, 'Tags was empty')
  expect(await tagsOfAna()).toEqual(['Donor', 'Volunteer'])
  await press(page, 'Undo')
  await see(page, 'Undone')
  expect(await tagsOfAna()).toEqual(['Donor'])

  await at('tags').click()
  await page.keyboard.type('Baker\n')
  await page.getByRole('option', { name: 'Create the tag “Baker”', selected: true }).waitFor()
  expect([await accessibilityFaults(page), (await server.call('/api/tags')).total]).toEqual([[], 3])
  await page.keyboard.press('Enter')
  await see(page, 'Tags was “Donor”')
  expect(await tagsOfAna()).toEqual(['Baker', 'Donor'])

  await colleague({ custom_fields: { likes: ['tea'] } })
  await at('custom_fields.likes').dblclick()
  await page.getByLabel('jam').check()
  await page.keyboard.press('Enter')
  await see(page, 'Likes was empty')
  expect((await ana()).custom_fields.likes).toEqual(['tea', 'jam'])

  await colleague({ tags: ['Evolve'] })
  await at('tags').click()
  await page.keyboard.type('Evo\n')
  await see(page, 'Tags was “Baker, Donor”')
  await press(page, 'Undo')
  await see(page, 'Undone')
  expect(await tagsOfAna()).toContain('Evolve')

  await colleague({ company: 'Theirs' })
  await at('company').click()
  await page.keyboard.type('Mine\n')
  await see(page, 'was not changed to “Mine”. Someone else has changed this to “Theirs”.')
  excuse(409)
  expect([(await ana()).company, await at('company').innerText()]).toEqual(['Theirs', 'Theirs'])

  for (const column of ['stage', 'tags']) {
    const border = () => at(column).evaluate((each) => getComputedStyle(each).borderTopColor)
    await at('email').click()
    const before = await border()
    await at(column).click()
    await page.keyboard.press('A')
    await page.keyboard.press('Escape')
    await at('email').click()
    expect(await border(), column).toBe(before)
  }
})

it('goes from a ticked row to the actions by one key, and finds the addresses in pasted rows', async () => {
  const { page, base, server } = await withAna()
  await page.goto(`${base}/contacts?tag=x`)
  await see(page, "not filtered by this link's “tag”")
  await cell(page, 'ana@x.io', 'company').click()
  await page.keyboard.press('Space')
  await see(page, '1 selected')
  await page.keyboard.press('Tab')
  expect(await focusedText(page)).toBe('Add tag…')
  await page.keyboard.press('Escape')
  expect(await focusedText(page)).toBe('Acme')

  await press(page, 'Add a contact')
  for (let presses = 0; presses < 10; presses++) {
    await page.keyboard.press('Tab')
    expect(await page.evaluate(() => document.activeElement.matches('body, dialog:modal *'))).toBe(true)
  }
  await page.keyboard.press('Escape')
  expect(await focusedText(page)).toBe('Add a contact')

  for (const rows of ['Bo\tLi\tbo@x.io\nCy\t\tcy@x.io', 'Di, "Fox, Jr.", di@x.io\nEd, Ng, ed@x.io']) {
    await paste(page, rows)
    await see(page, 'The columns are: First name, Last name, Email.')
    await press(page, 'Paste')
    await page.locator('#ask').waitFor({ state: 'hidden' })
  }
  const { data } = await server.call('/api/contacts')
  expect(data.slice(1).map(({ first_name, last_name, email }) => [first_name, last_name, email])).toEqual([
    ['Bo', 'Li', 'bo@x.io'],
    ['Cy', null, 'cy@x.io'],
    ['Di', 'Fox, Jr.', 'di@x.io'],
    ['Ed', 'Ng', 'ed@x.io'],
  ])
})
