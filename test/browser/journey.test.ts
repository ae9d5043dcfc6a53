import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import {
  accessibilityFaults,
  cell,
  createTag,
  fill,
  follow,
  open,
  paste,
  press,
  see,
  settled,
  signedIn,
  total,
} from './browser'

const MARKUP = '<img src=x onerror=alert(1)>"\'</script>'

async function downloaded(page, link) {
  const [download] = await Promise.all([page.waitForEvent('download'), follow(page, link)])
  return readFileSync(await download.path(), 'utf8')
}

it.each(['Chromium', 'Firefox'])('goes from a file to a campaign and an unsubscribe, in %s', async (browser) => {
  const { page, base, server, excuse } = await signedIn([], {}, browser)
  const contact = async (email) => (await server.call(`/api/contacts?email=${email}`)).data[0]
  await see(page, 'There are no contacts yet')
  await server.call('/api/fields', { key: 'score', label: 'Score', type: 'number' })
  await server.call('/api/fields', { key: 'born', label: 'Born', type: 'date' })
  await server.call('/api/fields', { key: 'likes', label: 'Likes', type: 'multi_select', options: ['tea', 'jam'] })

  // Import a sample, then a file whose mapping is changed and that has a bad row.
  await follow(page, 'Import a file')
  await page.locator('[type=file]').setInputFiles('test/samples/mailchimp-subscribed.csv')
  await page.getByRole('button', { name: /^Import \d+ rows?$/ }).click()
  await see(page, 'See the contacts')
  const sampled = (await server.call('/api/contacts/count')).total
  await follow(page, 'Import')
  const rows = Array.from({ length: 450 }, (_, n) => `p${n}@garden.io,${n % 3 ? 'Acme' : 'Fern'},${n % 2 ? 'odd' : ''}`)
  await page.locator('[type=file]').setInputFiles({
    name: 'garden.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from(['email,Shop,tags', ...rows, 'nonsense,,'].join('\n')),
  })
  await fill(page, { 'Where Shop goes': 'Company' })
  await press(page, 'Import 451 rows')
  await see(page, 'See the contacts')
  await page.getByRole('row', { name: /452.*nonsense.*Expected an email address/ }).waitFor()
  expect(await downloaded(page, 'Download the failed rows')).toContain('nonsense')

  // Scroll to the end, and filter.
  await follow(page, 'See the contacts')
  await total(page, '450 contacts')
  await press(page, 'Remove the filter: From one import')
  await total(page, `${450 + sampled} contacts`)
  await page.locator('#table').hover()
  await expect.poll(() => page.mouse.wheel(0, 5000).then(() => cell(page, 'p0@garden.io', 'email').count())).toBe(1)
  await page.waitForFunction(() => history.state?.row > 400)
  await follow(page, 'p0@garden.io')
  await follow(page, 'Full page')
  await page.waitForURL(/contacts\/./)
  await page.goBack()
  await page.waitForURL(/contact=/)
  await page.goBack()
  await cell(page, 'p0@garden.io', 'email').waitFor()
  await fill(page, { Search: 'garden.io fern' })
  await total(page, '150 contacts')
  await press(page, 'Tags')
  await page.getByLabel(/^odd 75/).check()
  await fill(page, { 'How to match': 'Tag: none of these' })
  await page.keyboard.press('Escape')
  await page.getByRole('columnheader', { name: 'Email' }).click()
  await page.waitForURL(/not_has.*sort=email/)
  // A repeat of a name adds to its list, and does not replace it.
  const [odd] = (await server.call('/api/tags?name=odd')).data
  await page.goto(`${base}/contacts?search=garden.io+fern&sort=email&not_tag_ids=${odd.id}&not_tag_ids=`)
  await total(page, '75 contacts')
  expect(await page.locator('.ag-row[row-index="0"] [col-id=email]').innerText()).toBe('p0@garden.io')
  await open(page, 'Export')
  expect((await downloaded(page, 'All fields as CSV')).match(/@garden/g)).toHaveLength(75)

  // Tag all that match, and delete one.
  await page.getByLabel('Select all').check()
  await press(page, 'Add tag…')
  await see(page, 'Add a tag to 75 contacts')
  expect(await accessibilityFaults(page)).toEqual([])
  await createTag(page, 'Tag', 'chosen')
  await press(page, 'Add tag')
  await see(page, 'Tagged 75 contacts.')
  await total(page, '75 contacts')
  await page.locator('.ag-row[row-index="1"] [type=checkbox]').click()
  await press(page, 'Delete…')
  await press(page, 'Delete 1 contact')
  await total(page, '74 contacts')

  // Edit by keyboard, by type, and by pasting. Firefox's driver sends no double click.
  await cell(page, 'p0@garden.io', 'email').click()
  await page.keyboard.press('ArrowLeft')
  await page.keyboard.type('Ana\n')
  await page.setViewportSize({ width: 2400, height: 850 })
  await cell(page, 'p0@garden.io', 'custom_fields.score').click()
  await page.keyboard.type('many\n')
  await see(page, 'was not changed to “many”. Expected a number')
  excuse(400)
  await cell(page, 'p0@garden.io', 'custom_fields.score').click()
  await paste(page, '7.5')
  await cell(page, 'p0@garden.io', 'custom_fields.likes').click()
  await page.keyboard.press('Enter')
  await page.getByLabel('jam').check()
  await page.keyboard.press('Enter')
  await cell(page, 'p0@garden.io', 'stage').click()
  await page.keyboard.press('Enter')
  await page.locator('select.cell-editor').selectOption('Dormant')
  await expect
    .poll(() => contact('p0@garden.io'))
    .toMatchObject({ first_name: 'Ana', stage: 'Dormant', custom_fields: { score: 7.5, likes: ['jam'] } })
  await cell(page, 'p0@garden.io', 'custom_fields.born').click()
  await page.keyboard.type('2020-02-01\n')
  await cell(page, 'p0@garden.io', 'tags').click()
  await page.keyboard.type('Smith, J')
  await page.getByRole('option', { name: 'Create the tag “Smith, J”' }).click()
  // The server has the tag a moment before the row does.
  await see(page, 'Tags was “chosen”.')
  await expect.poll(async () => (await contact('p0@garden.io')).tags).toHaveLength(2)
  await cell(page, 'p0@garden.io', 'tags').click()
  await page.keyboard.press('Delete')
  await see(page, 'Tags was “chosen, Smith, J”')
  await press(page, 'Undo')
  await see(page, 'Undone')
  await cell(page, 'p0@garden.io', 'company').click()
  await paste(page, '"Big" Co\nOther\n')
  await see(page, '2 cells changed.')
  expect(await contact('p0@garden.io')).toMatchObject({
    company: '"Big" Co',
    tags: [{ name: 'chosen' }, { name: 'Smith, J' }],
    custom_fields: { born: '2020-02-01' },
  })
  await paste(page, 'Score\tEmail Address\n3\tnew@garden.io\n4\tnonsense\n')
  await press(page, 'Paste')
  await see(page, '1 row failed. Row 3')
  expect((await contact('new@garden.io')).custom_fields).toEqual({ score: 3 })

  // Build a segment.
  await follow(page, 'Segments')
  await follow(page, 'New segment')
  await fill(page, { Name: 'Keen', Value: 'chosen' })
  await page.getByRole('option', { name: 'chosen' }).click()
  await see(page, '74 contacts')
  await press(page, 'Add a group')
  await fill(page, { Field: 'Score', Test: 'is at least' })
  await page.getByLabel('Value').last().pressSequentially('7.25')
  await see(page, '1 contact')
  await press(page, 'Save')
  await see(page, 'Segment saved.')

  // Send in the sandbox, and unsubscribe by the message's link.
  await page.goto(`${base}/campaigns/new`)
  await fill(page, { Name: 'News', Subject: 'For {{first_name}}', Body: 'You have {{scroe}} points' })
  await page.getByRole('combobox', { name: 'In the segment' }).click()
  await page.getByRole('option', { name: 'Keen' }).click()
  await press(page, 'Save draft')
  await page.locator('.field:has(textarea) .error', { hasText: '{{scroe}} is no merge field' }).waitFor()
  excuse(400)
  await fill(page, { Body: 'You have {{score}} points' })
  await press(page, 'Review and send')
  await page.waitForURL(/review/)
  await see(page.frameLocator('iframe'), 'You have 7.5 points')
  await press(page, 'Send…')
  await see(page, 'to 1 contact, in the sandbox?')
  await press(page, 'Send')
  await page.locator('td .status', { hasText: 'sent' }).waitFor()
  await follow(page, 'Sandbox')
  await follow(page, 'For Ana')
  await page.goto(await page.frameLocator('iframe').getByRole('link', { name: 'Unsubscribe' }).getAttribute('href'))
  await press(page, 'Unsubscribe from all email')
  await see(page, 'is unsubscribed from all our email')
  expect((await contact('p0@garden.io')).is_unsubscribed).toBe(true)

  await page.goto(base)
  await open(page, 'My workspace')
  await press(page, 'Sign out')
  await page.goto(`${base}/contacts`)
  await page.getByRole('heading', { name: 'Sign in' }).waitFor()
})

it('shows markup that is typed into any field as text', async () => {
  const { page, base, server } = await signedIn()
  async function expectText(text = MARKUP) {
    await settled(page)
    await expect
      .poll(() =>
        page.evaluate(() =>
          [
            document.body.textContent,
            ...[...document.querySelectorAll('input, textarea')].map(({ value }) => value),
          ].join(),
        ),
      )
      .toContain(text)
    for (const frame of page.frames()) expect(await frame.locator('img[src=x]').count()).toBe(0)
  }
  async function create(path, drawer, fields, button) {
    if (path) await page.goto(`${base}/${path}`)
    if (drawer) await press(page, drawer)
    await fill(page, fields)
    await Promise.all([page.waitForEvent('load'), press(page, button)])
    await page.locator('.notice').waitFor()
    await expectText()
  }
  const each = (...labels) => Object.fromEntries(labels.map((label) => [label, MARKUP]))

  await create('settings', 'New field', { Type: 'One choice', ...each('Label', 'Options') }, 'Create')
  await create('settings/stages', 'New stage', each('Name'), 'Create')
  await create('settings/categories', 'New category', each('Name', 'Description'), 'Create')
  await create('settings/keys', 'New key', each('Name'), 'Create')
  await create('settings/webhooks', null, each('Tags for those who submit'), 'Save')
  await create('settings/mail', null, each("Sender's name"), 'Save')
  await create('tags', 'New tag', { Emoji: '<b>', ...each('Name') }, 'Create')
  await create(
    'contacts',
    'Add a contact',
    { Email: '"<img src=x>"@example.com', ...each('First name', 'Last name') },
    'Add',
  )
  const record = page.locator('.contact-panel')
  for (const label of ['Phone', 'Company', 'Notes']) {
    await press(record, `Change ${label}`)
    await fill(record, each(label))
    await page.keyboard.press('Control+Enter')
    await see(page, `${label} saved.`)
  }
  await createTag(page, 'Add a tag', `${MARKUP}2`)
  await see(page, 'Tag added.')
  await press(record, 'Move with a reason…')
  await fill(page.getByRole('dialog'), { Stage: MARKUP, ...each('Reason') })
  await press(record, 'Move')
  await see(page, 'The stage is')
  await fill(record, each('What happened'))
  await press(record, 'Log')
  await see(page, 'Logged.')
  await press(record, 'Write')
  await fill(record, { Subject: MARKUP, Message: `${MARKUP} {{company}}` })
  await press(record, 'Send')
  await see(page, 'Message sent.')
  await fill(page, { Group: 'By Tag' })
  await press(page, 'New view')
  await fill(page.getByRole('dialog'), each('Name'))
  await press(page, 'Save view')
  await see(page, 'Saved the view')
  await expectText(`${MARKUP}2`)
  await create('segments/new', null, { Name: MARKUP, Field: 'Company', Value: MARKUP }, 'Save')
  await page.goto(`${base}/campaigns/new`)
  await page.getByLabel('Everyone').check()
  await create(null, null, each('Name', 'Subject', 'Body'), 'Save draft')
  await page.goto(`${base}/imports`)
  await page.locator('[type=file]').setInputFiles({
    name: '<img src=x>.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from('email,<img src=x>\nb@example.com,<img src=x>'),
  })
  await page.waitForURL(/imports\/./)
  await expectText('<img src=x>.csv')

  const [{ id }] = (await server.call('/api/sandbox/messages')).data
  for (const path of [
    '',
    '/contacts',
    '/segments',
    '/campaigns',
    '/sandbox',
    `/sandbox/${id}`,
    '/settings/audit',
    `/tags?search=${encodeURIComponent(MARKUP)}`,
  ]) {
    await page.goto(base + path)
    await expectText()
  }
  await page.goto(
    /http\S+unsubscribe[^>]+/.exec((await server.call(`/api/sandbox/messages/${id}`)).headers['List-Unsubscribe'])[0],
  )
  await expectText()
})

it('sends a form once, reopens a dialog that was refused, and asks before edits are lost', async () => {
  const { page, base, server, excuse } = await signedIn()
  await page.goto(`${base}/settings/keys`)
  await press(page, 'New key')
  await page.locator('input:focus').fill('Form')
  await page.getByRole('button', { name: 'Create' }).evaluate((button) => [button.click(), button.click()])
  await see(page, 'Copy the key now')
  await page.reload()
  expect((await server.call('/api/keys')).total).toBe(2)

  await server.call('/api/contacts', { email: 'ana@example.com' })
  await page.goto(`${base}/contacts`)
  await press(page, 'Add a contact')
  await page.locator('input:focus').pressSequentially('ana@example.com\n')
  await page.locator('dialog:modal .field .error', { hasText: /has a contact with this email\.$/ }).waitFor()
  excuse(409)

  const { id } = await server.call('/api/campaigns', {
    name: 'News',
    subject: 'Hi',
    body: 'Hi',
    audience: [{ all: true }],
  })
  await page.goto(`${base}/campaigns/${id}`)
  await fill(page, { Subject: 'Hello' })
  const asked = []
  page.once('dialog', (dialog) => dialog.dismiss(asked.push(dialog.message())))
  await press(page, 'Save as a template')
  expect([asked, await page.getByLabel('Subject').inputValue()]).toEqual([
    [expect.stringContaining('not saved')],
    'Hello',
  ])
})
