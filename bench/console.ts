// What the console's heaviest pages ask for, where the API's own scenarios do not cover it.
import assert from 'node:assert/strict'
import type { Answer } from './api.ts'
import { sample, summarize } from './measure.ts'
import { printResults, type Results } from './read-tables.ts'
import { type Bench, FRESH, withFloor } from './reads.ts'
import { Checks } from './targets.ts'
import type { Known } from './truth.ts'

export async function measureConsole(bench: Bench, isWanted: (name: string) => boolean): Promise<void> {
  const { tagbook, floorOf } = bench
  const { api, editor, expectations } = bench.reader
  const { contacts } = expectations.truth
  const results: Results = new Map()
  const run = async (name: string, path: string, expected: object): Promise<Checks | undefined> => {
    if (!isWanted(name)) return undefined
    const read = async (before?: () => Promise<unknown>): Promise<Answer<unknown>> => {
      await editor.editNotes()
      await before?.()
      const answer = await api.send('GET', path)
      assert.partialDeepStrictEqual(answer.body, expected)
      return answer
    }
    const warm = await withFloor(read, floorOf)
    const fresh = summarize(await sample(() => read(tagbook.forgetKvToo), FRESH))
    const result = { ...warm, fresh, matches: contacts.length, rivals: {} }
    results.set(name, result)
    return new Checks(name, result)
  }
  const newest = contacts
    .slice(-100)
    .reverse()
    .map(({ email }) => ({ email }))
  await run("the table's first 100 rows", '/api/contacts?sort=-created_at&limit=100', {
    total: contacts.length,
    data: newest,
  })
  await run("the dashboard's figures", '/api/stats?days=60', { total_contacts: contacts.length })
  await run("the dashboard's breakdown by stage", '/api/reports/breakdown?field=stage', { total: contacts.length })
  await run('the report of the funnel', '/api/reports/funnel', { stages: [{ stage: 'Joined' }] })
  await run('the report of interactions', '/api/reports/interactions?include_automatic=true', {
    period: { time_zone: 'UTC' },
  })
  for (const category of [undefined, 'newsletter']) {
    const draft = { name: 'All', subject: 'All', body: 'All', category, audience: [{ all: true }] }
    const { id } = (await api.send<{ id: string }>('POST', '/api/campaigns', draft)).body
    const name = `the preview of a campaign to everyone${category ? ', in a category' : ''}`
    const preview = await run(name, `/api/campaigns/${id}/preview`, headcount(contacts, Boolean(category)))
    preview?.rows(15_000)
    preview?.nearFloor(10)
  }
  if (results.size > 0) printResults('For the console', results)
}

function headcount(contacts: Known[], hasCategory: boolean): object {
  const left_out = { complained: 0, bounced: 0, unsubscribed: 0, opted_out: 0, not_subscribed: 0 }
  let recipients = 0
  for (const { has_bounced, is_unsubscribed, newsletter } of contacts) {
    if (has_bounced) left_out.bounced++
    else if (is_unsubscribed) left_out.unsubscribed++
    else if (!hasCategory || newsletter === 'subscribed') recipients++
    else left_out[newsletter === 'neutral' ? 'not_subscribed' : 'opted_out']++
  }
  return { total: contacts.length, recipients, left_out }
}
