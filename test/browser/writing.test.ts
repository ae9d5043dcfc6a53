// Writing mail: the editor, the audience, templates, the brand, and what is shown after sending.
import { expect, it } from 'vitest'
import { accessibilityFaults, fill, follow, press, see, signedIn } from './browser'

async function pick(within, label, text, name = text) {
  await within.getByRole('combobox', { name: label, exact: true }).fill(text)
  await within.getByRole('option', { name }).filter({ visible: true }).first().click()
}

/** Axe and the page's width, light and wide and then dark on a phone. */
async function expectSound(page, name) {
  for (const [colorScheme, width] of [
    ['dark', 390],
    ['light', 1360],
  ]) {
    await Promise.all([page.emulateMedia({ colorScheme }), page.setViewportSize({ width, height: 850 })])
    expect(await accessibilityFaults(page)).toEqual([])
    expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), name).toBe(true)
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/mail-${name}-${colorScheme}.png`, fullPage: true })
  }
}

const select = (box, words) =>
  box.evaluate((area, text) => {
    area.focus()
    area.setSelectionRange(area.value.indexOf(text), area.value.indexOf(text) + text.length)
  }, words)

it('writes with the toolbar and a live preview, keeps a template, and gives mail a logo, colour and footer', async () => {
  const { page, base, server, excuse } = await signedIn()
  await server.call('/api/fields', { key: 'shift', label: 'Favourite shift', type: 'text' })
  await server.call('/api/contacts', {
    email: 'ana@x.io',
    first_name: 'Ana',
    custom_fields: { shift: '<b>Sunday</b>' },
  })
  const [body, message] = [page.getByLabel('Body'), page.frameLocator('iframe')]

  for (const [path, words] of [
    ['sandbox', 'Nothing has been sent yet'],
    ['campaigns', 'No campaigns yet'],
    ['campaigns/templates', 'No templates yet'],
  ]) {
    await page.goto(`${base}/${path}`)
    await see(page, words)
    await expectSound(page, `empty-${path.replace('/', '-')}`)
  }
  await follow(page, 'Write a template')

  for (const [text, chosen, buttons, result] of [
    ['Come along now', 'along ', ['Bold'], 'Come **along** now'],
    ['Come along now', 'along', ['Bold', 'Italic', 'Bold'], 'Come *along* now'],
    ['Come **along** now', '**along**', ['Bold'], 'Come along now'],
    ['Hi {{first_name}}', 'first', ['Italic'], 'Hi *{{first_name}}*'],
    ['- one\n\n- two', '- one\n\n- two', ['Bold'], '- **one**\n\n- **two**'],
    ['News\nmore', 'ew', ['Heading'], '## News\nmore'],
    ['one\ntwo\nend', 'one\ntwo\n', ['Bulleted list', 'Numbered list'], '1. one\n2. two\n\nend'],
    ['> said', 'said', ['Quote'], 'said'],
    ['See https://x.io', 'https://x.io', ['Link'], 'See [link text](https://x.io)'],
  ]) {
    await body.fill(text)
    await select(body, chosen)
    for (const button of buttons) await press(page, button)
    expect(await body.inputValue()).toBe(result)
  }

  // By keyboard alone, and each step can be undone.
  await body.fill('')
  await page.keyboard.type('Join us')
  await page.keyboard.press('Control+b')
  expect(await body.inputValue()).toBe('Join **us**')
  await page.keyboard.press('Control+z')
  expect(await body.inputValue()).toBe('Join us')
  await select(body, 'Join us')
  for (const key of ['Shift+Tab', 'Shift+Tab', 'Shift+Tab', 'ArrowRight', 'ArrowRight', 'ArrowRight', 'Enter'])
    await page.keyboard.press(key)
  await page.keyboard.type('https://x.io/join')
  await page.keyboard.press('End')
  await page.keyboard.type('\n\n- gloves\nboots\n\nYour shift: ')
  expect(await body.inputValue()).toBe('[Join us](https://x.io/join)\n\n- gloves\n- boots\n\nYour shift: ')

  await page.getByText('Merge field', { exact: true }).click()
  await page.getByRole('option', { name: 'First name' }).waitFor()
  await expectSound(page, 'merge-fields')
  await fill(page, { 'If a contact has no value, write': 'any day', 'Find a merge field': 'favou' })
  await page.keyboard.press('Enter')
  await see(message, 'Your shift: any day')
  await fill(page, { Name: 'Shifts', Subject: 'For ' })
  await page.getByText('Merge field', { exact: true }).click()
  await page.getByRole('option', { name: 'First name' }).click()
  await pick(page, 'Preview for', 'ana', 'Ana')
  await see(message, 'Your shift: <b>Sunday</b>')
  await see(page, 'For Ana')
  await expectSound(page, 'template')

  const written = await body.inputValue()
  await body.fill('{{shfit}}')
  await see(page, '{{shfit}} is no merge field')
  await body.fill('![A fern](https://example.com/fern.png)')
  await see(page, 'Pictures from the web show only in the mail itself.')
  await body.fill(written)
  await press(page, 'Save template')
  await see(page, 'Template saved.')
  await fill(page, { Name: 'Shift reminder' })
  await press(page, 'Save template')
  await page.getByRole('heading', { name: 'Shift reminder' }).waitFor()

  await follow(page, 'Logo, colour and footer')
  const chooser = page.getByLabel('Logo', { exact: true })
  await chooser.setInputFiles({ name: 'logo.svg', mimeType: 'image/svg+xml', buffer: Buffer.from('<svg/>') })
  await see(page, 'Choose a PNG, JPEG, GIF or WebP picture.')
  const picture = await page.screenshot({ clip: { x: 0, y: 0, width: 1000, height: 200 } })
  await chooser.setInputFiles({ name: 'logo.png', mimeType: 'image/png', buffer: picture })
  await fill(page, { Colour: 'pink', Footer: 'Fern <Garden>\n1 High Street' })
  await press(page, 'Save')
  await page.locator('.field .error', { hasText: 'Expected a colour' }).waitFor()
  excuse(400)
  await fill(page, { Colour: '#b3261e' })
  const expectBrand = async () => {
    await see(message, 'Fern <Garden>')
    await expect
      .poll(() => message.locator('img').evaluate((image) => image.naturalWidth), { timeout: 20_000 })
      .toBe(480)
    expect(
      await message
        .getByRole('link')
        .first()
        .evaluate((link) => getComputedStyle(link).color),
    ).toBe('rgb(179, 38, 30)')
  }
  await expectBrand()
  await press(page, 'Save')
  await see(page, 'Mail looks like this from now on.')
  await expectBrand()
  await expectSound(page, 'brand')

  await page.goto(`${base}/campaigns/new`)
  await fill(page, { Name: 'May', Subject: 'May', Body: 'Mine' })
  await page.getByText('Template', { exact: true }).click()
  await pick(page, 'Find a template', 'remind')
  await see(message, 'Your shift: any day')
  await page.keyboard.press('Control+z')
  await see(message, 'Mine')
  await press(page, 'Save draft')
  await see(page, 'Saved.')

  await page.goto(`${base}/campaigns/templates`)
  await expectSound(page, 'templates')
  await follow(page, 'Use for a campaign')
  await page.getByLabel('Everyone').check()
  await press(page, 'Review and send')
  await expectBrand()
  await press(page, 'Send…')
  await press(page, 'Send')
  await follow(page, 'See its messages in the sandbox')
  await follow(page, 'For Ana')
  await expectBrand()

  await page.goto(`${base}/campaigns/templates`)
  await press(page, 'Delete…')
  await press(page, 'Delete')
  await see(page, 'No templates yet')
  await page.goto(`${base}/settings/mail/brand`)
  await press(page, 'Remove the logo')
  await press(page, 'Save')
  await see(page, 'Mail looks like this from now on.')
  expect((await server.call('/api/settings')).brand).toMatchObject({ logo_url: null, color: '#b3261e' })
})

it('chooses an audience with a live count, lists who gets it and who does not, and shows rates', async () => {
  const { page, base, server, excuse } = await signedIn()
  const contacts = Array.from({ length: 40 }, (_, n) => ({
    email: `p${n}@x.io`,
    first_name: `Person ${n}`,
    company: n % 2 ? 'Acme' : 'Fern',
    is_unsubscribed: n === 3,
    stage: n === 39 ? 'Active' : 'Joined',
    tags: [
      ...(n < 32 ? ['zz volunteers'] : []),
      ...(n < 2 ? ['board'] : []),
      ...Array.from({ length: 13 }, (_, i) => `t${n}-${i}`),
    ],
  }))
  await server.call('/api/contacts/bulk', { contacts })
  const rules = { match: 'all', conditions: [{ field: 'company', operator: 'eq', value: 'Acme' }] }
  await server.call('/api/segments', { name: 'At Acme', filter: rules })
  const saved = async () => (await server.call('/api/campaigns?search=spring')).data[0]

  await page.goto(`${base}/campaigns/new`)
  await fill(page, { Name: 'Spring', Subject: 'Spring', Body: 'Hello {{first_name | there}}' })
  await see(page, 'No one is chosen yet.')
  await press(page, 'Review and send')
  await see(page, 'This draft can be sent once it has an audience.')
  expect([await page.getByRole('button', { name: 'Send…' }).count(), (await saved()).audience]).toEqual([0, []])
  await follow(page, 'Choose the audience')

  // This tag is the last of 522.
  await pick(page, 'With any of these tags', 'volunt', 'zz volunteers')
  await see(page, '31 contacts will get it. Left out: 1 unsubscribed from all mail.')
  await pick(page, 'With none of these tags', 'board')
  await see(page, '29 contacts will get it.')
  await see(page.frameLocator('iframe'), 'Hello Person 2')
  await press(page, 'Add another group')
  const second = page.locator('.audience-group').last()
  await second.getByLabel('In the segment').click()
  await second.getByRole('option', { name: 'At Acme' }).click()
  await see(page, '34 contacts will get it.')
  await second.getByLabel('In the stage').selectOption('Active')
  await see(page, '30 contacts will get it.')
  await expectSound(page, 'editor')

  // A refusal loses none of it.
  await fill(page, { Subject: '{{nothing}}' })
  await press(page, 'Save draft')
  await page.locator('.field .error', { hasText: 'is no merge field' }).waitFor()
  excuse(400)
  await see(page, '30 contacts will get it.')
  await fill(page, { Subject: 'Spring' })
  await press(page, 'Review and send')
  await see(page, 'Tagged “zz volunteers”, and not tagged “board”')
  await expectSound(page, 'review')
  await follow(page, 'Next page')
  await follow(page, 'Their message, to p39@x.io')
  await see(page.frameLocator('iframe'), 'Hello Person 39')
  await follow(page, '1 left out')
  await page.getByRole('row', { name: /Person 3 .*Unsubscribed from all mail/ }).waitFor()
  await expectSound(page, 'left-out')
  await press(page, 'Send…')
  await see(page, 'Send it to 30 contacts, in the sandbox?')
  await press(page, 'Send')
  await page.locator('p > .status', { hasText: 'sent' }).waitFor()
  await see(page, /Opened\s*–\s*none in the sandbox/)

  const audience = [{ rules, search: 'p1' }]
  const other = await server.call('/api/campaigns', { name: 'By rules', subject: 'Rules', body: 'Hi', audience })
  await page.goto(`${base}/campaigns/${other.id}`)
  await page.getByRole('checkbox', { name: 'Company is Acme' }).waitFor()
  await see(page, '6 contacts will get it.')
  await press(page, 'Save draft')
  await see(page, 'Saved.')
  expect((await server.call(`/api/campaigns/${other.id}`)).audience).toEqual(audience)
  for (const box of await page.getByRole('checkbox').all()) await box.uncheck()
  await see(page, 'No one is chosen yet.')
  await page.getByLabel('Everyone').check()
  await press(page, 'Review and send')
  await press(page, 'Send…')
  await press(page, 'Send')
  await page.locator('p > .status', { hasText: 'sent' }).waitFor()

  await page.goto(`${base}/sandbox`)
  await see(page, /^69 messages$/)
  await pick(page, 'Campaign', 'spr', 'Spring')
  await see(page, /^30 messages$/)
  await expectSound(page, 'sandbox')
  await fill(page, { 'Address or subject': 'p5@x.io' })
  await press(page, 'Find')
  await see(page, /^1 message$/)
  await press(page, 'Simulate…')
  await fill(page, { Event: 'Opened' })
  await press(page, 'Simulate')
  await see(page, 'Simulated.')
  await page.getByRole('row').getByRole('link', { name: 'Spring' }).last().click()
  await see(page, /Opened\s*3.3%\s*1 of 30 sent/)
  await expectSound(page, 'results')
  await page.goto(`${base}/campaigns`)
  await page.getByRole('row', { name: /Spring.*30 3.3%/ }).waitFor()
  await expectSound(page, 'campaigns')
  expect((await server.call(`/api/campaigns/${other.id}`)).stats.opened).toBe(0)
})
