import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Answer, Api, Listed } from './api.ts'
import { type Person, people } from './data.ts'
import { EVERY_FIELD_SET } from './fields.ts'
import { type Measurement, summarize } from './measure.ts'
import type { Query } from './query.ts'
import { printTable, target } from './report.ts'
import type { Tagbook } from './tagbook.ts'
import type { Truth } from './truth.ts'

const SAMPLES = 100
const FIRST_NEWCOMER = 100_000_000

const MOST_WRITTEN = { 'create a contact': 10, 'assign a tag': 10, 'create a contact with 5 defined fields': 20 }

let nextNewcomer = FIRST_NEWCOMER

export function newcomers(count: number, tags: string[]): Person[] {
  nextNewcomer += count
  return people(nextNewcomer - count, nextNewcomer).map((person) => ({ ...person, tags }))
}

/** Makes the same single writes in every system. Tagbook comes first. */
export async function measureWrites(systems: Api[], truth: Truth): Promise<void> {
  const having = (tags: string[], values = {}): Person[] =>
    newcomers(SAMPLES, tags).map(({ stage: _, custom_fields: { city }, ...person }) => ({
      ...person,
      is_unsubscribed: false,
      custom_fields: { city, ...values },
    }))
  const [untagged, tagged, filled] = [having([]), having(['t0', 't1']), having([], EVERY_FIELD_SET)]
  truth.add([...untagged.map((person) => ({ ...person, tags: ['t0'] })), ...tagged, ...filled])
  const results = new Map<string, Measurement[]>()
  for (const api of systems) {
    const each = async <Item>(
      name: string,
      items: Item[],
      send: (item: Item) => Promise<Answer<Listed>>,
    ): Promise<Listed[]> => {
      const answers = []
      for (const item of items) answers.push(await send(item))
      results.set(name, [...(results.get(name) ?? []), summarize(answers)])
      return answers.map(({ body }) => body)
    }
    const create = (person: Person): Promise<Answer<Listed>> => api.send('POST', '/api/contacts', person)
    const created = await each('create a contact', untagged, create)
    await each('assign a tag', created, ({ id }) => api.send('POST', `/api/tags/${api.tagIds.t0}/contacts/${id}`))
    await each('create a contact with 2 tags', tagged, create)
    await each('create a contact with 5 defined fields', filled, create)
    for (const query of [{}, { any: ['t0'] }]) await expectTotal(api, truth, query)
  }
  printTable(
    'Single writes',
    [
      'request',
      'p50 ms',
      'p95 ms',
      'D1 calls',
      'rows read',
      'written',
      ...systems.slice(1).map(({ name }) => `${name}, ms`),
    ],
    [...results].map(([name, [own, ...others]]) => [
      name,
      own?.p50,
      own?.p95,
      own?.calls,
      own?.read,
      own?.written,
      ...others.map(({ p50 }) => p50),
    ]),
  )
  for (const [name, rows] of Object.entries(MOST_WRITTEN)) {
    const [own] = results.get(name) ?? []
    target(`${name}: D1 calls`, own?.calls, 'at most', 3)
    target(`${name}: rows written`, own?.written, 'at most', rows)
  }
}

export async function expectTotal(api: Api, truth: Truth, query: Query): Promise<void> {
  assert.equal((await api.count(query)).body.total, truth.select(query).length, `${api.name}: ${JSON.stringify(query)}`)
}

/** Bulk-tags a tenth of the contacts, then merges the largest tag into the second and deletes that. */
export async function measureLargeChanges(tagbook: Tagbook, api: Api, truth: Truth): Promise<void> {
  await api.createTags(['chosen'])
  const { t0, t1, t3, chosen } = api.tagIds
  const rows: (string | number | undefined)[][] = []
  const run = async (
    name: string,
    links: number,
    method: string,
    route: string,
    id = '',
    body?: object,
  ): Promise<unknown> => {
    const answer = await api.send(method, route.replace(':id', id), body)
    await sleep(500)
    const longest = tagbook.longestCall()
    rows.push([name, links, answer.ms / 1000, answer.calls, longest, answer.read, answer.written])
    target(`${name}: D1 calls`, answer.calls, 'at most', 1000)
    target(`${name}: longest call, ms`, longest, 'at most', 250)
    return answer.body
  }
  const size = (...any: string[]): number => truth.select({ any }).length

  const tagged = await run('bulk-tag by filter', size('t3'), 'POST', '/api/contacts/bulk-tag', '', {
    filter: { tag_ids: [t3] },
    add: [chosen],
  })
  assert.deepEqual(tagged, { matched: size('t3'), added: size('t3'), removed: 0 })
  assert.equal((await api.count({ all: ['t3', 'chosen'] })).body.total, size('t3'))

  await run('merge the largest tag', size('t0'), 'POST', '/api/tags/:id/merge', t1, { source_ids: [t0] })
  assert.equal((await api.count({ any: ['t1'] })).body.total, size('t0', 't1'))
  assert.equal((await api.count({ any: ['t1', 't2'] })).body.total, size('t0', 't1', 't2'))

  await run('delete the largest tag', size('t0', 't1'), 'DELETE', '/api/tags/:id', t1)
  for (const contact of truth.contacts) contact.tags = contact.tags.filter((tag) => tag !== 't0' && tag !== 't1')
  await expectTotal(api, truth, { untagged: true })

  const deleted = await run('bulk-delete by filter', size('t3'), 'POST', '/api/contacts/bulk-delete', '', {
    filter: { tag_ids: [t3] },
  })
  assert.deepEqual(deleted, { deleted: size('t3') })
  assert.equal((await api.count({ search: 'example' })).body.total, truth.contacts.length - size('t3'))

  printTable(
    'Large changes',
    ['change', 'contacts', 'seconds', 'D1 calls', 'longest call, ms', 'rows read', 'rows written'],
    rows,
  )
}
