import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import axe from 'axe-core'
import { chromium } from 'playwright-core'
import { expect, onTestFinished } from 'vitest'
import { npmStart, scratchFolder } from '../process/server'

const NAMES = ['chromium', 'chromium-browser', 'google-chrome']

function findChromium() {
  const paths = NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  const found = process.env.CHROMIUM ?? paths.find((path) => existsSync(path))
  if (!found) throw new Error('Install Chromium, or give its path in CHROMIUM.')
  return found
}

/** A new server, and a page that has signed in by the link which that prints. Any error in the browser fails the test. */
export async function signedIn(flags, context = {}) {
  const server = await npmStart(scratchFolder(), { RATE_LIMIT: 'off' }, flags)
  const browser = await chromium.launch({ executablePath: findChromium() })
  const page = await (await browser.newContext({ viewport: { width: 1360, height: 850 }, ...context })).newPage()
  const errors = []
  page.setDefaultTimeout(60_000)
  page.on(
    'console',
    (message) => ['error', 'warning'].includes(message.type()) && errors.push(`${page.url()}: ${message.text()}`),
  )
  page.on('pageerror', (error) => errors.push(`${page.url()}: ${error}`))
  page.on('request', (request) => /^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url()) || errors.push(request.url()))
  onTestFinished(async () => {
    await browser.close()
    expect(errors).toEqual([])
  })
  await page.goto(/Sign in +(\S+)/.exec(server.output)[1])
  await press(page, 'Sign in')
  await page.waitForURL(/\/w\//)
  /** For a refusal that the test is after, which the browser logs as an error. */
  const excuse = (status) => expect(errors.splice(0)).toEqual([expect.stringContaining(`status of ${status}`)])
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

export const total = (page, text) =>
  page.locator('#total[aria-busy=false]', { hasText: new RegExp(`^${text}$`) }).waitFor()

export async function paste(page, text) {
  await page.evaluate((pasted) => {
    const clipboardData = new DataTransfer()
    clipboardData.setData('text/plain', pasted)
    document.activeElement.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }))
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
