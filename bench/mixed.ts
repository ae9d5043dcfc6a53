import assert from 'node:assert/strict'
import type { Answer, Api, Listed } from './api.ts'
import { summarize } from './measure.ts'
import type { Query } from './query.ts'
import { printTable, target } from './report.ts'
import type { Truth } from './truth.ts'
import { expectTotal, newcomers } from './writes.ts'

const [READERS, WRITERS] = [24, 8]
const SECONDS = 15

const QUERIES: Query[] = [
  {},
  { any: ['t0'] },
  { any: ['t0', 't1', 't2'] },
  { all: ['t1', 't2'] },
  { search: 'kowalsk' },
]

/** Readers page and count while writers create and tag. */
export async function measureMixedLoad(api: Api, truth: Truth): Promise<void> {
  const before = QUERIES.map((query) => truth.select(query).length)
  const [reads, writes, errors]: [Answer<unknown>[], Answer<unknown>[], unknown[]] = [[], [], []]
  const highest = QUERIES.map(() => 0)
  const started = performance.now()
  const repeat = async (work: (turn: number) => Promise<void>, turn: number): Promise<void> => {
    while (performance.now() < started + SECONDS * 1000) await work(turn++).catch((error) => errors.push(error))
  }
  const read = async (turn: number): Promise<void> => {
    const i = turn % QUERIES.length
    // The writers only add, so no total may be lower than one already given.
    const atLeast = Math.max(before[i] ?? 0, highest[i] ?? 0)
    const answer = await api.list(QUERIES[i] ?? {})
    reads.push(answer)
    assert.ok((answer.body.total ?? 0) >= atLeast, 'A total was stale')
    highest[i] = Math.max(highest[i] ?? 0, answer.body.total ?? 0)
  }
  const write = async (): Promise<void> => {
    for (const person of newcomers(1, ['t1'])) {
      const created = await api.send<Listed>('POST', '/api/contacts', person)
      writes.push(created, await api.send('POST', `/api/tags/${api.tagIds.t2}/contacts/${created.body.id}`))
      truth.add([{ ...person, tags: ['t1', 't2'] }])
    }
  }
  await Promise.all(Array.from({ length: READERS + WRITERS }, (_, i) => repeat(i < READERS ? read : write, i)))
  const seconds = (performance.now() - started) / 1000
  for (const query of QUERIES) await expectTotal(api, truth, query)

  const row = (name: string, answers: Answer<unknown>[]): (string | number)[] => {
    const { p50, p95 } = summarize(answers)
    return [name, answers.length / seconds, p50, p95]
  }
  const title = `${READERS} readers and ${WRITERS} writers for ${SECONDS} s: ${errors.length} errors`
  printTable(title, ['', 'requests a second', 'p50 ms', 'p95 ms'], [row('reads', reads), row('writes', writes)])
  if (errors.length > 0) console.error(errors[0])
  target('mixed load: errors', errors.length, 'at most', 0)
}
