// A contact's record. A colleague's changes come by the API.
import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { createTag, fill, follow, press, see, signedIn } from './browser'
import { expectSound } from './looks'

async function withAna(context) {
  const session = await signedIn([], context)
  const { server } = session
  const donor = await server.call('/api/tags', { name: 'Donor', color: '#c2410c' })
  await server.call('/api/tags', { name: 'Volunteer', color: '#2f6f62' })
  for (const field of [
    { key: 'likes', label: 'Likes', type: 'multi_select', options: ['tea', 'jam'] },
    { key: 'shift', label: 'Shift', type: 'select', options: ['Early', 'Late', 'Night'] },
    { key: 'hours', label: 'Hours', type: 'number' },
    { key: 'site', label: 'Site', type: 'url' },
    { key: 'gift', label: 'Last gift', type: 'date', tag_ids: [donor.id] },
  ])
    await server.call('/api/fields', field)
  await server.call('/api/categories', { key: 'news', name: 'News' })
  const { id } = await server.call('/api/contacts', {
    email: 'ana@x.io',
    first_name: 'Ana',
    company: 'Acme',
    phone: '+44 (0)20 7946 0958 ext. 12',
    custom_fields: { site: 'https://example.org/ana', 'old.link': 'javascript:alert(1)' },
  })
  return {
    ...session,
    id,
    ana: () => server.call(`/api/contacts/${id}`),
    colleague: (change, path = '') => server.call(`/api/contacts/${id}${path}`, change, undefined, 'PATCH'),
  }
}

const value = (page, label) => page.locator(`.value:has(> dt:text-is("${label}"))`)

const saved = (page, label) => value(page, label).locator('.saved').waitFor()

async function type(page, label, keys) {
  await press(page, `Change ${label}`)
  await page.keyboard.type(keys)
}

const isFocused = (locator) => locator.evaluate((each) => each === document.activeElement)

/** Holds back the record's forms, as a slow connection does, until the returned function is called. */
async function holdForms(page) {
  const { promise, resolve } = Promise.withResolvers()
  await page.route('**/w/*/contacts/*', (route) => promise.then(() => route.continue()))
  return resolve
}

it("edits each value where it stands, and loses neither what was typed nor a colleague's change", async () => {
  const { page, base, excuse, id, ana, colleague } = await withAna()
  await page.goto(`${base}/contacts/${id}`)
  expect(await page.locator('.values a').evaluateAll((links) => links.map(({ href }) => href))).toEqual([
    'mailto:ana@x.io',
    'tel:+442079460958',
    'https://example.org/ana',
  ])

  // Enter saves, leaving saves, and Escape cancels.
  await type(page, 'Last name', 'Ruiz\n')
  await saved(page, 'Last name')
  expect([await page.title(), await isFocused(page.getByLabel('Change Last name'))]).toEqual([
    'Ana Ruiz · Tagbook',
    true,
  ])
  await type(page, 'Notes', 'Keeps bees\nand hens')
  await type(page, 'old.link', 'gone')
  await saved(page, 'Notes')
  await page.keyboard.press('Escape')
  await page.getByLabel('Change Shift').press('Enter')
  for (const key of ['ArrowDown', 'ArrowDown', 'Enter']) await page.keyboard.press(key)
  await saved(page, 'Shift')

  // A tag is created only by choice, brings its fields, and leaves an open value alone.
  await type(page, 'Hours', 'many\n')
  await value(page, 'Hours').getByText('Expected a number').waitFor()
  excuse(400)
  expect(await value(page, 'Last gift').count()).toBe(0)
  await page.getByLabel('Add a tag').pressSequentially('don\n')
  await value(page, 'Last gift').waitFor()
  await createTag(page, 'Add a tag', 'Baker')
  await press(page, 'Remove Donor')
  await value(page, 'Last gift').waitFor({ state: 'detached' })
  expect(await page.getByRole('textbox', { name: 'Hours' }).inputValue()).toBe('many')
  await page.getByRole('textbox', { name: 'Hours' }).fill('2.5')
  await page.keyboard.press('Enter')
  await saved(page, 'Hours')

  // Edits that are quicker than the server, of one value too.
  const release = await holdForms(page)
  await type(page, 'First name', 'Anna\n')
  await type(page, 'First name', 'Anne\n')
  await press(page, 'Active')
  await press(page, 'Dormant')
  await press(page, 'Change Likes')
  await page.getByLabel('jam').check()
  await page.keyboard.press('Enter')
  release()
  await saved(page, 'Likes')
  expect(await ana()).toMatchObject({
    first_name: 'Anne',
    stage: 'Dormant',
    notes: 'Keeps bees\nand hens',
    tags: [{ name: 'Baker' }],
    custom_fields: { likes: ['jam'], shift: 'Late', hours: 2.5, 'old.link': 'javascript:alert(1)' },
  })

  // A colleague's change stays until the user has chosen.
  await colleague({ company: 'Theirs', phone: '555' })
  await type(page, 'Company', 'Mine\n')
  await see(page, 'Someone else has changed this to “Theirs”.')
  excuse(409)
  await page.getByRole('heading', { name: 'Details' }).click()
  await expectSound(page, 'conflict')
  expect([(await ana()).company, await value(page, 'Phone').locator('.shown').innerText()]).toEqual(['Theirs', '555'])
  await press(page, 'Save mine')
  await saved(page, 'Company')
  await colleague({ last_name: 'Theirs' })
  await type(page, 'Last name', 'Mine\n')
  await press(page, 'Keep theirs')
  excuse(409)
  await colleague({ stage: 'Joined' })
  await press(page, 'Active')
  await see(page, 'Someone else has changed this to “Joined”.')
  excuse(409)
  await press(page, 'Move to Active anyway')
  await see(page, 'The stage is Active.')
  expect(await ana()).toMatchObject({ company: 'Mine', last_name: 'Theirs', stage: 'Active' })

  // A request that fails loses nothing.
  await page.route('**/w/*/contacts/*', (route) => route.fulfill({ status: 502, body: '' }), { times: 1 })
  await type(page, 'Phone', '556\n')
  await see(page, 'This may not be saved. The server answered 502.')
  excuse(502)
  await press(page, 'Save')
  await saved(page, 'Phone')

  // A link waits for the value that is open.
  await type(page, 'Other addresses', 'ana@example.org')
  await follow(page, 'Tags')
  await page.waitForURL(/tags$/)
  expect(await ana()).toMatchObject({ phone: '556', other_emails: ['ana@example.org'] })
})

it('keeps a timeline with mail, shows opt-outs first, and deletes the contact', async () => {
  const { page, base, server, excuse, id, colleague } = await withAna({ timezoneId: 'America/Los_Angeles' })
  const entry = (text) => page.locator('.entries > li', { hasText: text })
  for (let day = 1; day <= 22; day++)
    await server.call('/api/interactions', {
      contact_id: id,
      type: day % 11 ? 'call' : 'meeting',
      summary: `On day ${day}.`,
      occurred_at: new Date(Date.UTC(2025, 0, day)).toISOString(),
    })
  const campaign = await server.call('/api/campaigns', {
    name: 'Spring fair',
    subject: 'Come along',
    body: 'Hello {{first_name}}, the fair is on.',
    audience: [{ all: true }],
  })
  await server.call(`/api/campaigns/${campaign.id}/send`, {})
  await expect
    .poll(async () => (await server.call(`/api/campaigns/${campaign.id}`)).status, { timeout: 60_000 })
    .toBe('sent')
  await server.call('/api/sandbox/simulate', { event: 'opened', all: true })
  await page.goto(`${base}/contacts/${id}`)

  await entry('Spring fair').getByText('opened').waitFor()
  expect(await page.getByRole('link', { name: 'Spring fair' }).getAttribute('href')).toContain(campaign.id)
  await entry('Spring fair').getByText('Text', { exact: true }).click()
  await page.locator('.message-text p', { hasText: /^Hello Ana, the fair is on\.[\s-]+Unsubscribe$/ }).waitFor()
  await press(page, 'Write')
  await fill(page, { Subject: 'Thanks', Message: 'Dear *|FNAME|*' })
  await press(page, 'Send')
  await page.locator('dialog:modal small.error').waitFor()
  excuse(400)
  await fill(page, { Message: 'Dear {{first_name}}' })
  await press(page, 'Send')
  await see(page, 'Message sent.')
  await press(page, 'Move with a reason…')
  await page.getByRole('combobox', { name: 'Stage' }).selectOption('Active')
  await fill(page, { Reason: 'Came three times' })
  await press(page, 'Move')
  await entry('Came three times').waitFor()
  await expectSound(page, 'timeline')

  // The filter holds on the next page, and gives way to a new entry.
  await fill(page, { 'Show on the timeline': 'Meetings' })
  await page.waitForURL(/type=meeting/)
  expect(await page.locator('.entry-text').allInnerTexts()).toEqual(['On day 22.', 'On day 11.'])
  await fill(page, { 'What happened': 'Rang first', Kind: 'Call', 'When it happened': '2099-06-01T17:00' })
  await press(page, 'Log')
  await see(page, 'more than a day ahead')
  excuse(400)
  await type(page, 'Last name', 'Ruiz\n')
  await saved(page, 'Last name')
  await fill(page, { 'When it happened': '2024-06-01T17:00' })
  await press(page, 'Log')
  await see(page, 'Logged.')
  expect(await page.getByLabel('What happened').inputValue()).toBe('')
  await fill(page, { 'Show on the timeline': 'Calls' })
  await page.waitForURL(/type=call/)
  await follow(page, 'Next page')
  expect(await entry('Rang first').locator('time').getAttribute('datetime')).toBe('2024-06-02T00:00:00.000Z')
  expect(await page.locator('.entry-text').allInnerTexts()).toEqual(['Rang first'])

  // Many empty fields are folded away.
  for (const label of ['Diet', 'Town']) await server.call('/api/fields', { label, type: 'text' })
  await page.reload()
  expect(await value(page, 'Diet').isVisible()).toBe(false)
  await page.getByText('5 empty fields').click()
  await type(page, 'Diet', 'Vegan\n')
  await saved(page, 'Diet')

  // Subscribing again takes their word.
  await press(page, 'Change News')
  await fill(page, { News: 'Subscribed' })
  await saved(page, 'News')
  await colleague({ is_unsubscribed: true, has_bounced: true }, '/consent')
  await page.goto(`${base}/contacts/${id}?type=note`)
  const warnings = page.locator('contact-record > :first-child span')
  expect(await warnings.allInnerTexts()).toEqual([
    'Unsubscribed from all mail.',
    'Mail to this address bounces, so none is sent.',
  ])
  await page.getByRole('button', { name: 'Change…' }).first().click()
  await fill(page, { 'All mail': 'Allowed' })
  await press(page, 'Save')
  await see(page, 'This person has opted out.')
  excuse(409)
  await page.getByLabel('More').click()
  await expectSound(page, 'consent')
  await page.keyboard.press('Escape')
  await value(page, 'All mail').getByLabel('They have asked to get mail again').check()
  await press(page, 'Save')
  await saved(page, 'All mail')
  expect(await warnings.count()).toBe(1)

  await page.getByLabel('More').click()
  const [download] = await Promise.all([page.waitForEvent('download'), follow(page, 'Download their data')])
  expect(readFileSync(await download.path(), 'utf8')).toContain('Rang first')
  await press(page, 'Delete…')
  await press(page, 'Delete')
  await see(page, 'Contact deleted.')
})

it('opens beside the table, steps through it, and adds a contact that is no duplicate', async () => {
  const { page, base, server, excuse, id, ana } = await withAna()
  const panel = page.getByRole('complementary', { name: 'Contact' })
  const shows = (name) => panel.locator('.panel-body:not([aria-busy]) .record-name h2', { hasText: name }).waitFor()
  const bo = await server.call('/api/contacts', {
    email: 'bo@x.io',
    other_emails: ['bo@old.io'],
    first_name: 'Bo',
    last_name: 'Lí',
    phone: '+44 20 7946 0111',
  })
  const table = `${base}/contacts?search=x.io&sort=email`
  await page.goto(table)
  await page.locator(`#table a[href$="${id}"]`).click()
  await shows('Ana')
  await type(page, 'Company', 'Bakery')
  await press(panel, 'Next contact')
  await shows('Bo')
  expect((await ana()).company).toBe('Bakery')
  await page.keyboard.press('k')
  await shows('Ana')
  await expectSound(page, 'panel')
  await page.goBack()
  await panel.waitFor({ state: 'hidden' })
  await page.locator('#table').getByText('Bakery').waitFor()
  expect(page.url()).not.toContain('contact=')
  await page.goForward()
  await shows('Ana')
  await page.reload()
  await shows('Ana')

  // Escape cancels an edit first, and asks before a note is lost.
  await press(panel, 'Change Company')
  await page.keyboard.press('Escape')
  await press(panel, 'Timeline')
  await page.keyboard.type('Half a')
  const asked = page.waitForEvent('dialog').then((dialog) => dialog.dismiss().then(() => dialog.message()))
  await page.keyboard.press('Escape')
  expect(await asked).toContain('not saved')
  await fill(page, { 'What happened': '' })
  await page.keyboard.press('Escape')
  await panel.waitFor({ state: 'hidden' })

  await press(page, 'Add a contact')
  const dialog = page.getByRole('dialog', { name: 'Add a contact' })
  await fill(dialog, { Phone: '020 7946 0111' })
  await see(page, 'Bo Lí has the same phone.')
  await fill(dialog, { Phone: '', 'First name': 'bo', 'Last name': 'Li' })
  await see(page, 'Bo Lí has the same name.')
  await fill(dialog, { Email: 'bo@old.io', Company: 'Mill', Stage: 'Active' })
  await dialog.getByRole('combobox', { name: 'Tags' }).pressSequentially('vol\n')
  await dialog.getByLabel('Remove Volunteer').waitFor()
  await Promise.all([page.waitForEvent('load'), press(dialog, 'Add')])
  await see(page, 'Bo Lí has this address already.')
  excuse(409)
  await expectSound(page, 'quick-add')
  await follow(dialog, 'Open Bo Lí')
  await shows('Bo')
  expect(page.url()).toContain(bo.id)
  await press(panel, 'Close the contact')
  await press(page, 'Add a contact')
  await fill(dialog, { Email: 'cy@x.io', 'First name': 'Cy' })
  await press(dialog, 'Add')
  await shows('Cy Li')
  expect([
    new URL(page.url()).searchParams.get('search'),
    (await server.call('/api/contacts?email=cy@x.io')).data,
  ]).toMatchObject(['x.io', [{ company: 'Mill', stage: 'Active', tags: [{ name: 'Volunteer' }] }]])

  const row = page.locator('#table').getByText('cy@x.io').first()
  await row.waitFor()
  await panel.getByLabel('More').click()
  await press(panel, 'Delete…')
  await press(panel, 'Delete')
  await panel.waitFor({ state: 'hidden' })
  await row.waitFor({ state: 'detached' })
})
