// Finding and merging duplicates, phones in another spelling, and the search of all text.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Answer, Page } from './api.ts'
import { type Person, person } from './data.ts'
import { peakMemory } from './heap.ts'
import { settle } from './indexing.ts'
import { type Cell, format, printTable, progress, target } from './report.ts'
import { startTagbook } from './tagbook.ts'

type Duplicates = { data: { contact_ids: string[]; reason: string }[]; total: number }

const TWIN_EVERY = 100
const LOG_DELAY_MS = 200

/** Each hundredth contact is the one before it again, at another spelling of the mailbox. The first has a London phone. */
function personOrTwin(n: number): Person {
  if (n === 0) return { ...person(n), phone: '+44 20 7946 0958' }
  if (n % TWIN_EVERY > 0) return person(n)
  const original = person(n - 1)
  return { ...original, email: original.email.replace('@', '+again@') }
}

export async function runPeopleSuite(folder: string, sizes: number[]): Promise<void> {
  const tagbook = await startTagbook(join(folder, 'people'))
  const api = await tagbook.newWorkspace()
  const rows: Cell[][] = []
  const seconds: number[] = []
  let [loaded, withNotes] = [0, 0]
  for (const size of sizes) {
    progress(`Loading ${format(size)} contacts, to look for duplicates`)
    for (; loaded < size; loaded += 1000) {
      const contacts = Array.from({ length: 1000 }, (_, i) => personOrTwin(loaded + i))
      withNotes += contacts.filter(({ notes }) => notes).length
      await api.load(contacts)
    }
    await settle(tagbook)
    const ask = async <Body>(name: string, method: string, path: string, json?: object): Promise<Answer<Body>> => {
      const answer = await api.send<Body>(method, `/api/contacts${path}`, json)
      await sleep(LOG_DELAY_MS)
      rows.push([size, name, answer.ms, answer.calls, answer.read, tagbook.longestCall()])
      return answer
    }
    const totalOf = async (name: string, query: Record<string, string>): Promise<number | null> =>
      (await ask<Page>(name, 'GET', `?${new URLSearchParams(query)}`)).body.total

    const compared = await ask<Duplicates>('duplicates, compared anew', 'GET', '/duplicates?refresh=true&limit=500')
    assert.ok(compared.body.total >= Math.ceil(loaded / TWIN_EVERY) - 1)
    seconds.push(compared.ms / size)
    await ask('duplicates, a page of that', 'GET', '/duplicates')
    const peak = await peakMemory(tagbook.inspectorUrl, 50, () =>
      api.send('GET', '/api/contacts/duplicates?refresh=true'),
    )
    target(`memory while comparing ${format(size)} contacts, MB`, peak, 'at most', 128)

    assert.equal(await totalOf('search for a phone, spelt otherwise', { search: '020 7946 0958' }), 1)
    const rules = JSON.stringify({
      match: 'all',
      conditions: [{ field: 'phone', operator: 'eq', value: '02079460958' }],
    })
    await tagbook.forgetKvToo()
    assert.equal(await totalOf('`phone eq`, spelt otherwise', { rules }), 1)
    for (const name of ['search of all text', 'the same again'])
      assert.equal(await totalOf(name, { search: 'wants about event', search_in: 'all' }), withNotes)

    if (size !== sizes.at(-1)) continue
    const [heir, ...source_ids] = compared.body.data.find(({ reason }) => reason === 'mailbox')?.contact_ids ?? []
    await ask('merge', 'POST', `/${heir}/merge`, { source_ids })
  }
  const [first = 0, last = 0] = [seconds[0], seconds.at(-1)]
  target('time for each compared contact, at the largest size over the smallest', last / first, 'at most', 1.5)
  printTable(
    'Duplicates, phones and notes',
    ['contacts', 'request', 'ms', 'D1 calls', 'rows read', 'longest call, ms'],
    rows,
  )
  await tagbook.stop()
}
