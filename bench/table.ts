// The console's table in Chromium: from a navigation or a click until the right rows or counts are painted.
import { chromium, type Page } from 'playwright-core'
import { findBrowser } from '../scripts/find-browser.ts'
import { Api } from './api.ts'
import type { Bench } from './reads.ts'
import { printTable, target } from './report.ts'
import { ADMIN_TOKEN } from './tagbook.ts'
import type { Known } from './truth.ts'

const SAMPLES = 7
const [TO_OPEN_MS, TO_FILTER_MS] = [1000, 300]

type Step = { name: string; before?: () => Promise<unknown>; act: () => Promise<unknown>; shows: Shown }

/** The texts that must be in the page, by selector. */
type Shown = Record<string, string>

// Runs in the page. The clock starts with the page, and again at each press.
const STOPWATCH = `{
  let [start, wanted] = [0, JSON.parse(sessionStorage.shown ?? 'null')]
  for (const type of ['pointerdown', 'keydown']) addEventListener(type, (event) => (start = event.timeStamp), true)
  window.waitFor = (shown) => ([wanted, window.took] = [shown, undefined])
  const isShown = ([selector, text]) => [...document.querySelectorAll(selector)].some((each) => each.textContent === text)
  const look = () => {
    if (wanted && Object.entries(wanted).every(isShown)) {
      wanted = null
      setTimeout(() => (window.took = performance.now() - start))
    }
    requestAnimationFrame(look)
  }
  look()
}`

const figure = (contacts: Known[]): string => contacts.length.toLocaleString('en')

const rows = (contacts: Known[]): Shown => ({
  '#total[aria-busy=false]': `${figure(contacts)} contacts`,
  '[row-index="0"] [col-id=email]': contacts.at(-1)?.email ?? '',
})

function stepsFor(page: Page, url: string, everyone: Known[]): Step[] {
  const tagged = everyone.filter(({ tags }) => tags.includes('t1'))
  const active = tagged.filter(({ stage }) => stage === 'Active')
  const paying = active.filter(({ custom_fields }) => (custom_fields.amount ?? 0) >= 20)
  const german = paying.filter(({ custom_fields }) => custom_fields.country === 'DE')
  const counts = (name: string, contacts: Known[]): Shown => ({ '.ticks label': `${name} ${figure(contacts)}` })
  const press = (name: string) => () => page.getByRole('button', { name, exact: true }).click()
  const tick = (name: string) => () => page.getByLabel(new RegExp(`^${name} `)).click()
  const pick = (name: string) => () => page.getByRole('option', { name, exact: true }).click()
  const close = (): Promise<void> => page.keyboard.press('Escape')
  const typeAmount = async (): Promise<void> => {
    await press('Filter')()
    await pick('amount')()
  }
  return [
    { name: 'the table opens', act: () => page.goto(url), shows: rows(everyone) },
    { name: 'the counts of 50 tags', act: press('Tags'), shows: counts('t1', tagged) },
    { name: 'the rows of a tag', act: tick('t1'), shows: rows(tagged) },
    {
      name: 'within those, the counts of the stages',
      before: close,
      act: press('Stage'),
      shows: counts('Active', active),
    },
    { name: 'the rows of the tag and a stage', act: tick('Active'), shows: rows(active) },
    {
      name: 'the rows of those and a number',
      before: typeAmount,
      act: () => page.keyboard.type('20\n'),
      shows: rows(paying),
    },
    {
      name: 'within those, the counts of 40 options',
      before: press('Filter'),
      act: pick('country'),
      shows: counts('DE', german),
    },
    { name: 'the rows of all four conditions', act: tick('DE'), shows: rows(german) },
  ]
}

async function signIn(page: Page, { tagbook, reader }: Bench): Promise<string> {
  const email = `${crypto.randomUUID()}@example.org`
  await reader.api.send('POST', '/api/members', { email, role: 'member' })
  const { body } = await new Api('operator', tagbook, ADMIN_TOKEN).send<{ url: string }>('POST', '/api/sign-in-links', {
    email,
  })
  await page.goto(body.url)
  await page.getByRole('button', { name: 'Sign in' }).click()
  await page.waitForURL(/\/w\//)
  await page.waitForLoadState()
  return `${page.url()}/contacts`
}

async function time(page: Page, { act, shows }: Step): Promise<number> {
  const shown = JSON.stringify(shows)
  await page.evaluate(`sessionStorage.shown = ${JSON.stringify(shown)}; waitFor(${shown})`)
  await act()
  return Number(
    await (await page.waitForFunction(() => Object(globalThis).took, undefined, { polling: 100 })).jsonValue(),
  )
}

export async function measureTable(bench: Bench): Promise<void> {
  const browser = await chromium.launch({ executablePath: findBrowser('Chromium') })
  const page = await browser.newPage({ viewport: { width: 1360, height: 850 } })
  await page.addInitScript(STOPWATCH)
  const steps = stepsFor(page, await signIn(page, bench), bench.reader.expectations.truth.contacts)
  const medians = async (isCold: boolean): Promise<number[]> => {
    const times = steps.map((): number[] => [])
    for (let round = 0; round < SAMPLES; round++)
      for (const [i, step] of steps.entries()) {
        await step.before?.()
        await bench.reader.editor.editNotes()
        if (isCold) await bench.tagbook.forgetKvToo()
        times[i]?.push(await time(page, step))
      }
    return times.map((each) => each.sort((a, b) => a - b)[SAMPLES >> 1] ?? Number.NaN)
  }
  const [warm, cold] = [await medians(false), await medians(true)]
  await browser.close()
  printTable(
    'The table in Chromium',
    ['until it is painted', 'warm, ms', 'cold, ms'],
    steps.map(({ name }, i) => [name, warm[i], cold[i]]),
  )
  for (const [i, { name }] of steps.entries())
    target(`in Chromium, ${name}: ms, cold`, cold[i], 'at most', i === 0 ? TO_OPEN_MS : TO_FILTER_MS)
}
