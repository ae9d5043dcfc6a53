import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import {
  accessibilityFaults,
  cell,
  copied,
  fill,
  filterBy,
  follow,
  open,
  paste,
  press,
  rowsOf,
  see,
  signedIn,
  total,
} from './browser'

const PEOPLE = [
  ['Di', 'Active', ['Donor'], { hours: 9 }],
  ['Cy', 'Joined', [], { plot: 'South', hours: 5 }],
  ['Bo', 'Active', ['Volunteer'], { plot: 'South', hours: 1 }],
  ['Ana', 'Active', ['Volunteer', 'Donor', 'Beekeeper', 'Spring fair'], { plot: 'North', hours: 12 }],
]

async function garden(context) {
  const session = await signedIn([], context)
  const { server, page, base } = session
  await server.call('/api/fields', { key: 'plot', label: 'Plot', type: 'select', options: ['North', 'South'] })
  await server.call('/api/fields', { key: 'hours', label: 'Hours', type: 'number' })
  for (const [first_name, stage, tags, custom_fields] of PEOPLE)
    await server.call('/api/contacts', {
      email: `${first_name.toLowerCase()}@x.io`,
      first_name,
      stage,
      tags,
      custom_fields,
    })
  await page.goto(`${base}/contacts`)
  await total(page, '4 contacts')
  return {
    ...session,
    rows: () => expect.poll(() => rowsOf(page)),
    ticks: () => expect.poll(() => page.locator('.ticks label').allTextContents()),
    stored: async (field) =>
      (await server.call('/api/contacts?sort=-created_at')).data.map((contact) => contact[field]),
  }
}

const headings = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll('.ag-header-cell-text')]
      .sort((a, b) => a.getBoundingClientRect().left - b.getBoundingClientRect().left)
      .map(({ textContent }) => textContent),
  )

const WIDE = { viewport: { width: 1800, height: 850 } }

it('filters by any field with live counts, groups, and keeps that as a segment and as a view', async () => {
  const { page, base, server, rows, ticks } = await garden(WIDE)
  expect(await cell(page, 'ana@x.io', 'tags').locator('small').innerText()).toMatch(/^\+\d\s*: .*Volunteer$/)

  await press(page, 'Stage')
  await page.getByLabel(/^Active 3/).check()
  await total(page, '3 contacts')
  expect(await accessibilityFaults(page)).toEqual([])
  await filterBy(page, 'Plot')
  await ticks().toEqual(['North 1', 'South 1', 'Empty 1'])
  await page.getByLabel(/^South/).check()
  await fill(page, { 'How to match': 'Plot: none of these' })
  await rows().toEqual(['Ana', 'Di'])
  await page.keyboard.press('Escape')
  await press(page, 'Tags')
  await fill(page, { Find: 'vol' })
  await ticks().toEqual(['Volunteer 1'])
  await page.keyboard.press('Escape')
  await filterBy(page, 'Hours')
  await page.keyboard.type('10\n')
  await rows().toEqual(['Ana'])
  await press(page, 'Hours is at least 10')
  await fill(page, { Test: 'is less than' })
  await press(page, 'Done')
  await rows().toEqual(['Di'])

  await press(page, 'Save as segment')
  await see(page, 'It has 1 contact now')
  await fill(page, { Name: 'Éager' })
  await press(page, 'Save segment')
  await see(page, 'Segment: Éager')
  expect((await server.call('/api/segments?search=eag')).data[0].filter.conditions).toEqual([
    { field: 'stage', operator: 'eq', value: 'Active' },
    { field: 'plot', operator: 'neq', value: 'South' },
    { field: 'hours', operator: 'lt', value: 10 },
  ])
  await press(page, 'Clear')

  await fill(page, { Group: 'By Tag' })
  await rows().toEqual(expect.arrayContaining(['Volunteer 2', 'Donor 2', 'Beekeeper 1', 'No tag 1', 'Cy']))
  await fill(page, { Group: 'By Plot' })
  await rows().toEqual(['North 1', 'Ana', 'South 2', 'Bo', 'Cy', 'Empty 1', 'Di'])
  expect(await accessibilityFaults(page)).toEqual([])
  await cell(page, 'ana@x.io', 'company').click()
  await paste(page, 'One\nTwo\n')
  await see(page, 'There is no place for 1 more')
  await press(page, 'Back')
  await press(page, 'South 2')
  await cell(page, 'di@x.io', 'custom_fields.plot').click()
  await page.keyboard.type('N\n')
  await rows().toEqual(['North 2', 'Ana', 'Di', 'South 2'])

  await press(page, 'Columns')
  for (const name of ['Tags', 'Company', 'Phone', 'Created'])
    await page.getByRole('checkbox', { name, exact: true }).uncheck()
  await press(page, 'Move Hours up')
  await page.keyboard.press('Escape')
  const email = page.getByRole('columnheader', { name: 'Email' })
  const { x, y, width } = await email.boundingBox()
  await page.mouse.move(x + width - 1, y + 18)
  await page.mouse.down()
  await page.mouse.move(x + width + 59, y + 18, { steps: 3 })
  await page.mouse.up()
  await press(page, 'New view')
  await fill(page, { Name: 'Plots' })
  await page.getByLabel('Share it with everyone').check()
  await press(page, 'Save view')
  await see(page, 'Saved the view')
  const [view] = (await server.call('/api/views')).data
  expect([view.group_by, view.columns[1]]).toEqual(['plot', { id: 'email', width: width + 60 }])

  await page.goto(`${base}/contacts`)
  await rows().toEqual(['Ana', 'Bo', 'Cy', 'Di'])
  expect([await headings(page), (await email.boundingBox()).width]).toEqual([
    ['Name', 'Email', 'Stage', 'Hours', 'Plot'],
    width + 60,
  ])
  await page.goto(`${base}/contacts?view=${view.id}`)
  await rows().toContain('North 2')
  expect(await page.getByRole('button', { name: 'Save changes' }).isVisible()).toBe(false)
  await fill(page, { Search: 'ana' })
  await press(page, 'Save changes')
  await see(page, 'Saved the view')
  await follow(page, 'All contacts')
  await total(page, '4 contacts')
  await follow(page, 'Plots')
  await total(page, '1 contact')
  await open(page, 'Export')
  const [download] = await Promise.all([page.waitForEvent('download'), follow(page, 'These columns as CSV')])
  expect(readFileSync(await download.path(), 'utf8')).toBe(
    '\ufeffFirst name,Last name,Email,Stage,Hours,Plot\r\nAna,,ana@x.io,Active,12,North\r\n',
  )
})

it("has a spreadsheet's habits, and no message moves a row", async () => {
  const { page, server, excuse, rows, stored } = await garden(WIDE)
  const top = async () => await page.locator('#table').boundingBox()
  const before = await top()

  await cell(page, 'ana@x.io', 'company').click()
  await paste(page, '=Acme\t+1 555\nBeta\t\n')
  await see(page, '3 cells changed.')
  await page.keyboard.press('Shift+ArrowDown')
  await page.keyboard.press('Shift+ArrowRight')
  expect(await copied(page)).toBe("'=Acme\t+1 555\nBeta\t")
  await server.call('/api/contacts/bulk', { contacts: [{ email: 'bo@x.io', company: 'Theirs' }] })
  await page.keyboard.press('Control+z')
  await see(page, 'Undone: 2 cells changed.')
  await see(page, 'Someone else has changed this to “Theirs”')
  excuse(409)
  expect([await stored('company'), await top()]).toEqual([[null, 'Theirs', null, null], before])
  await page.keyboard.press('Control+Shift+z')
  await see(page, 'Redone')
  expect(await stored('phone')).toEqual(['+1 555', null, null, null])

  await paste(page, 'Email\tCompany\tTags\ncy@x.io\tGamma\tDonor\ned@x.io\tDelta\t\n')
  await press(page, 'Paste')
  await see(page, 'Added 1 and updated 1.')
  await page.keyboard.press('Control+z')
  await see(page, 'Undone: 1 new contact deleted, 2 cells changed.')
  expect([await stored('company'), (await stored('tags'))[2]]).toEqual([['=Acme', 'Theirs', null, null], []])

  await press(page, 'Add a row')
  for (const text of ['Flo', 'De la Cruz']) {
    await page.keyboard.type(text)
    await page.keyboard.press('Tab')
  }
  await page.keyboard.type('bo@x.io\n')
  await see(page, 'The new row is not saved yet. This workspace has a contact with this email.')
  excuse(409)
  await page.locator('[row-index="0"] [col-id=email]').click()
  await page.keyboard.type('flo@x.io\n')
  await total(page, '5 contacts')
  expect((await stored('last_name'))[0]).toBe('De la Cruz')
  await cell(page, 'di@x.io', 'name').click({ position: { x: 180, y: 15 } })
  await page.keyboard.type('Di Fox\n')
  await see(page, 'Name was “Di”.')
  await rows().toEqual(['Flo De la Cruz', 'Ana', 'Bo', 'Cy', 'Di Fox'])

  await page.getByRole('checkbox', { name: 'Select all' }).check()
  await page.getByRole('checkbox', { name: 'Select Ana' }).uncheck()
  await page.getByRole('checkbox', { name: 'Select Cy' }).click({ modifiers: ['Shift'] })
  await see(page, '2 selected')
  expect([(await copied(page)).match(/\w+@x.io/g), await top()]).toEqual([['flo@x.io', 'di@x.io'], before])
  await press(page, 'Delete…')
  await press(page, 'Delete 2 contacts')
  await rows().toEqual(['Ana', 'Bo', 'Cy'])

  await fill(page, { Search: 'south' })
  await total(page, '2 contacts')
  await page.getByRole('checkbox', { name: 'Select all' }).check()
  await page.getByRole('checkbox', { name: 'Select Bo' }).uncheck()
  await server.call('/api/contacts/bulk', { contacts: [{ email: 'bo@x.io', custom_fields: { plot: 'North' } }] })
  await press(page, 'Delete…')
  await server.call('/api/contacts', { email: 'late@x.io', company: 'South Ltd' })
  await press(page, 'Delete 1 contact')
  await see(page, 'Deleted 1 contact.')
  expect(await stored('email')).toEqual(['late@x.io', 'ana@x.io', 'bo@x.io'])
})

it('loses nothing to pasted rows, an undo, a growing filter or a deleted sort field', async () => {
  const { page, base, server, rows, stored } = await garden(WIDE)
  const maria = { email: 'maria@x.io', first_name: 'Maria', last_name: 'de la Cruz', company: '@home' }
  const { id } = await server.call('/api/contacts', { ...maria, tags: ['Food, drink'] })
  const pasteRows = async (text, outcome) => {
    await paste(page, text)
    await press(page, 'Paste')
    await see(page, outcome)
  }
  const theirs = (more) => server.call('/api/contacts/bulk', { contacts: [{ email: maria.email, ...more }] })
  await page.reload()
  await page.getByRole('checkbox', { name: 'Select Maria' }).check()
  const text = await copied(page)
  await theirs({ stage: 'Active' })
  await pasteRows(text.replace('Food, drink', 'Food, drink, Donor'), 'updated 1')
  await theirs({ phone: '1' })
  await pasteRows('Name\tEmail\tPhone\nMaria\tmaria@x.io\t2\n', 'Someone else has changed Phone of Maria de la Cruz')
  const after = await server.call(`/api/contacts/${id}`)
  expect(after).toMatchObject({ ...maria, stage: 'Active', phone: '1' })
  expect(after.tags.map(({ name }) => name).sort()).toEqual(['Donor', 'Food, drink'])
  await pasteRows(text.replace('maria@', 'twin@'), 'Added 1')
  const [twin] = (await server.call('/api/contacts?email=twin@x.io')).data
  expect(twin).toMatchObject({ ...maria, email: 'twin@x.io' })
  await server.call(`/api/contacts/${twin.id}/messages`, { subject: 'Hello', body: 'Welcome' })
  await page.keyboard.press('Control+z')
  await see(page, '1 had changed since, and stay.')

  const view = await server.call('/api/views', { name: 'By hours', sort: '-custom_fields.hours', is_shared: true })
  const hours = (await server.call('/api/fields')).data.find(({ key }) => key === 'hours')
  await fetch(`${server.url}/api/fields/${hours.id}`, {
    method: 'DELETE',
    headers: { Authorization: `Bearer ${server.key}` },
  })
  await page.goto(`${base}/contacts?view=${view.id}`)
  await total(page, '6 contacts')

  await fill(page, { Search: 'south' })
  await rows().toEqual(['Bo', 'Cy'])
  await cell(page, 'bo@x.io', 'custom_fields.plot').click()
  await page.keyboard.type('N\n')
  await see(page, 'Plot was “South”.')
  await page.getByRole('checkbox', { name: 'Select all' }).check()
  await rows().toEqual(['Cy'])

  const crowd = (from, length) => ({ contacts: Array.from({ length }, (_, n) => ({ email: `c${from + n}@crowd.io` })) })
  await server.call('/api/contacts/bulk', crowd(0, 400))
  await page.goto(`${base}/contacts?search=crowd`)
  await total(page, '400 contacts')
  await page.getByRole('checkbox', { name: 'Select all' }).check()
  await press(page, 'Delete…')
  await see(page, 'Delete 400 contacts')
  await server.call('/api/contacts/bulk', crowd(400, 1))
  await press(page, 'Delete 400 contacts')
  await see(page, 'The filter has 401 contacts by now.')
  expect((await stored('email'))[0]).toBe('c400@crowd.io')
})

it('is a list of people on a phone, and finds anything by Ctrl+K', async () => {
  const { page, server } = await garden({ viewport: { width: 390, height: 800 } })
  const people = () => expect.poll(() => page.locator('#people li').count())
  expect([await page.locator('#table').isVisible(), await page.getByLabel('Group').isVisible()]).toEqual([false, false])
  await press(page, 'Filters')
  await press(page, 'Tags')
  await page.getByLabel(/^Donor/).check()
  await people().toBe(2)
  await page.keyboard.press('Escape')
  expect(await accessibilityFaults(page)).toEqual([])

  const tags = Array.from({ length: 520 }, (_, n) => `a${n}`)
  await server.call('/api/contacts/bulk', {
    contacts: [...tags, 'Zebra'].map((tag) => ({ email: `${tag}@y.io`, tags: [tag] })),
  })
  await server.call('/api/segments', {
    name: 'Southern',
    filter: { match: 'all', conditions: [{ field: 'plot', operator: 'eq', value: 'South' }] },
  })
  const find = async (text) => {
    await page.waitForLoadState()
    await page.keyboard.press('Control+k')
    await page.keyboard.type(`${text}\n`)
  }
  await find('zebra')
  await total(page, '1 contact')
  await find('south')
  await see(page, '2 contacts')
  await find('Ana')
  await page.getByRole('heading', { name: 'Ana', level: 1 }).waitFor()
  await page.waitForLoadState()
  await page.keyboard.press('Control+k')
  await page.getByRole('option', { name: 'Campaigns' }).first().waitFor()
  expect(await accessibilityFaults(page)).toEqual([])
  await page.keyboard.type('segm\n')
  await follow(page, 'New segment')
  await fill(page, { Value: 'zeb' })
  await page.getByRole('option', { name: 'Zebra' }).click()
  await see(page, 'zebra@y.io')
})
