// A sandbox campaign at each size, while pages are read.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Answer } from './api.ts'
import { people } from './data.ts'
import { peakMemory } from './heap.ts'
import { settle } from './indexing.ts'
import { summarize } from './measure.ts'
import { format, printTable, progress, target } from './report.ts'
import { startTagbook } from './tagbook.ts'

const BODY = `Hello {{first_name | there}},\n\n${'Here is what has **happened** this month, and [what comes next](https://example.com/next). '.repeat(4)}`

type Campaign = { id: string; status: string; stats: { sent: number } }

export async function runCampaignSuite(folder: string, sizes: number[]): Promise<void> {
  const results: Record<string, number>[] = []
  for (const size of sizes) results.push(await measureCampaign(join(folder, `campaign-${size}`), size))
  const [first = {}, last = {}] = [results[0], results.at(-1)]
  printTable(
    'A campaign in the sandbox',
    ['', ...sizes.map(format)],
    Object.keys(last).map((name) => [name, ...results.map((each) => each[name])]),
  )
  target(
    'campaign: % of its speed at the smallest size',
    (100 * Number(last['messages/s'])) / Number(first['messages/s']),
    'at least',
    75,
  )
  target('campaign: memory, MB', last['peak MB'], 'at most', 128)
}

async function measureCampaign(folder: string, size: number): Promise<Record<string, number>> {
  progress(`Writing to ${format(size)} contacts`)
  const tagbook = await startTagbook(folder)
  const api = await tagbook.newWorkspace()
  for (let from = 0; from < size; from += 1000) {
    await api.load(people(from, Math.min(from + 1000, size)).map((person) => ({ ...person, is_unsubscribed: false })))
  }
  await api.send('POST', '/api/contacts/bulk-consent', { all: true, category: 'newsletter', status: 'subscribed' })
  await settle(tagbook)
  const draft = {
    name: 'News',
    subject: 'News for {{first_name}}',
    body: BODY,
    category: 'newsletter',
    audience: [{ all: true }],
  }
  const path = `/api/campaigns/${(await api.send<Campaign>('POST', '/api/campaigns', draft)).body.id}`
  const preview = await api.send('GET', `${path}/preview`)

  const [pages, started]: [Answer<unknown>[], number] = [[], performance.now()]
  const peak = await peakMemory(tagbook.inspectorUrl, 100, async () => {
    let campaign = (await api.send<Campaign>('POST', `${path}/send`)).body
    for (; campaign.status === 'sending'; await sleep(100)) {
      pages.push(await api.list({}))
      campaign = (await api.send<Campaign>('GET', path)).body
    }
    assert.deepEqual([campaign.status, campaign.stats.sent], ['sent', size])
  })
  const seconds = (performance.now() - started) / 1000
  assert.equal((await api.send<{ messages: number }>('GET', '/api/sandbox/status')).body.messages, size)
  const [{ p50, p95 }, jobs] = [summarize(pages), tagbook.costOfJobs()]
  await tagbook.stop()
  return {
    'preview, ms': preview.ms,
    seconds,
    'messages/s': size / seconds,
    'Workflow steps': jobs.steps,
    'D1 calls': jobs.calls,
    'rows written for a message': jobs.written / size,
    'longest call, ms': jobs.longest_ms,
    'peak MB': peak,
    'a page meanwhile, p50 ms': p50,
    'a page meanwhile, p95 ms': p95,
  }
}
