import axe from 'axe-core'
import { chromium, firefox } from 'playwright-core'
import { expect, onTestFinished } from 'vitest'
import { findBrowser } from '../../scripts/find-browser'
import { npmStart, scratchFolder } from '../process/server'

// Playwright drives a stock Firefox by WebDriver BiDi. From 1.65 on it sends a command that Firefox 153 does not know.
const launch = (name) =>
  name === 'Firefox'
    ? firefox.launch({ channel: 'moz-firefox', executablePath: findBrowser(name) })
    : chromium.launch({ executablePath: findBrowser(name) })

/** A new server, and a page that has signed in by the link which that prints. Any error in the browser fails the test. */
export async function signedIn(flags, context = {}, browserName = 'Chromium', settings = {}) {
  const server = await npmStart(scratchFolder(), { RATE_LIMIT: 'off', ...settings }, flags)
  const browser = await launch(browserName)
  const page = await (await browser.newContext({ viewport: { width: 1360, height: 850 }, ...context })).newPage()
  const errors = []
  page.setDefaultTimeout(60_000)
  // Firefox asks for an icon by itself, which the unsubscribe page's policy refuses.
  const note = (text) => /img-src.*favicon\.ico/.test(text) || errors.push(`${page.url()}: ${text}`)
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && note(message.text()))
  page.on('pageerror', (error) => note(String(error)))
  page.on('request', (request) => /^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || errors.push(request.url()))
  onTestFinished(async () => {
    await browser.close()
    expect(errors).toEqual([])
  })
  await page.goto(/Sign in +(\S+)/.exec(server.output)[1])
  await press(page, 'Sign in')
  await page.waitForURL(/\/w\//)
  /** For a refusal that the test is after, which Chromium logs as an error. */
  const excuse = (status) =>
    expect(errors.splice(0)).toEqual(browserName === 'Firefox' ? [] : [expect.stringContaining(`status of ${status}`)])
  return { server, page, base: page.url(), excuse }
}

export const press = (within, name) => within.getByRole('button', { name, exact: true }).click()

export const follow = (page, name) => page.getByRole('link', { name, exact: true }).first().click()

export const open = (page, name) => page.locator('summary', { hasText: name }).first().click()

export const see = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor()

export async function fill(page, fields) {
  for (const [label, value] of Object.entries(fields)) {
    const field = page.getByLabel(label, { exact: true }).filter({ visible: true }).last()
    await ((await field.evaluate(({ tagName }) => tagName)) === 'SELECT'
      ? field.selectOption({ label: value })
      : field.fill(value))
  }
}

export const cell = (page, email, column) =>
  page.locator(`.ag-row:has([col-id=email]:text-is("${email}")) [col-id="${column}"]`)

/** The names in the table, from the top, with the headings of groups. */
export const rowsOf = (page) =>
  page.evaluate(() =>
    [...document.querySelectorAll('#table :is(.person, .group-row)')]
      .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
      .map(({ textContent }) => textContent),
  )

/** Opens the list of fields to filter by, and picks one. */
export async function filterBy(page, name) {
  await press(page, 'Filter')
  await page.getByRole('option', { name, exact: true }).click()
}

export const copied = (page) =>
  page.evaluate(() => {
    const clipboardData = new DataTransfer()
    document.activeElement.dispatchEvent(new ClipboardEvent('copy', { clipboardData, bubbles: true }))
    return clipboardData.getData('text/plain')
  })

export const total = (page, text) =>
  page.locator('#total[aria-busy=false]', { hasText: new RegExp(`^${text}$`) }).waitFor()

export async function paste(page, text) {
  await page.evaluate((pasted) => {
    const clipboardData = new DataTransfer()
    clipboardData.setData('text/plain', pasted)
    // Firefox empties the data of a ClipboardEvent that a script has made.
    document.activeElement.dispatchEvent(Object.assign(new Event('paste', { bubbles: true }), { clipboardData }))
  }, text)
}

/** Types into the tag picker that has this label, and chooses to create the tag. */
export async function createTag(page, label, name) {
  await page.getByRole('combobox', { name: label, exact: true }).fill(name)
  await page.getByRole('option', { name: 'Create the tag' }).click()
}

export async function settled(page) {
  await page.waitForLoadState()
  await page.waitForFunction(
    () =>
      !document.querySelector('[aria-busy=true], #builder:empty, #total:empty') &&
      !document.body.textContent.includes('Counting'),
  )
}

/** The serious and critical findings of axe. A message's frame runs no script, so axe cannot enter it. */
export async function accessibilityFaults(page) {
  await settled(page)
  await page.evaluate(axe.source)
  const { violations } = await page.evaluate(() => window.axe.run({ iframes: false }))
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${new URL(page.url()).pathname} ${id}: ${nodes[0].html.slice(0, 200)}`)
}
