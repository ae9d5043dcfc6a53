// The tag and contact API at each size, beside the baselines.

import assert from 'node:assert/strict'
import type { Answer, Api } from './api.ts'
import { startPlainD1, startPostgres } from './baselines/start.ts'
import { measureConsole } from './console.ts'
import { people, TAGS, Truth } from './data.ts'
import { measureBundle, measureMemory, measureStorage } from './footprint.ts'
import { measureMixedLoad } from './mixed.ts'
import { measureReads, type Results, rowsRead } from './reads.ts'
import { format, printTable, progress, target } from './report.ts'
import { startTagbook } from './tagbook.ts'
import { checkTargets } from './targets.ts'
import { measureLargeChanges, measureWrites } from './writes.ts'

const SMALL = 1000

export async function runApiSuite(folder: string, sizes: number[], compare: boolean): Promise<void> {
  const tagbook = await startTagbook(folder)
  const plainD1 = await startPlainD1(folder)
  const baselines = compare ? [plainD1, ...(await startPostgres(folder))] : []
  for (const { api } of baselines) await api.createTags(TAGS.map((tag) => tag.name))

  const [small, smallTruth] = [await tagbook.newWorkspace(), new Truth()]
  await grow([small], smallTruth, SMALL)
  const rowsAlone = await rowsRead(small, smallTruth)

  const [large, truth] = [await tagbook.newWorkspace(), new Truth()]
  const systems = [large, ...baselines.map(({ api }) => api)]
  let smallest: Results | undefined
  for (const size of sizes) {
    progress(`Loading ${format(size)} contacts`)
    await grow(systems, truth, size)
    for (const { settle } of baselines) settle()
    await warmUp([large, plainD1.api])
    const floorOf = (): Promise<Answer<unknown>> => plainD1.api.send('GET', '/health')
    const results = new Map<Api, Results>()
    for (const api of systems) {
      progress(`Measuring ${api.name}`)
      results.set(api, await measureReads(api, truth, api === large ? floorOf : undefined))
    }
    await measureWrites(results, truth)
    const [own = new Map(), , plain, tuned] = results.values()
    printResults(`${format(size)} contacts; the floor is ${format(own.get('page, no filter')?.floor)} ms`, results)
    smallest ??= own
    if (size === sizes.at(-1)) checkTargets({ tagbook: own, smallest, plain, tuned })
  }
  for (const { stop } of new Set([plainD1, ...baselines])) await stop()

  const rowsNow = await rowsRead(small, smallTruth)
  const most = Math.max(...rowsNow.map((rows, i) => Math.abs(rows - (rowsAlone[i] ?? 0))))
  // A scan learns that it has ended from the first row beyond, which a workspace that is alone lacks.
  target('small workspace: rows read more than when alone', most, 'at most', 0)
  measureStorage(tagbook, truth.contacts.length + SMALL)
  await measureConsole(large, truth)
  await measureMemory(tagbook, large, truth)
  await measureMixedLoad(large, truth)
  await measureLargeChanges(tagbook, large, truth)
  await tagbook.stop()
  await measureBundle(folder)
}

/** A Worker takes some hundred requests to reach its steady speed. */
async function warmUp(workers: Api[]): Promise<void> {
  for (const api of workers) {
    for (let i = 0; i < 1000; i++) await (api.name === 'Tagbook' ? api.list({}) : api.send('GET', '/health'))
  }
}

export async function grow(systems: Api[], truth: Truth, size: number): Promise<void> {
  for (let from = truth.contacts.length; from < size; from += 1000) {
    const contacts = people(from, Math.min(from + 1000, size))
    truth.add(contacts)
    for (const { body } of await Promise.all(systems.map((api) => api.load(contacts)))) {
      assert.equal(body.created, contacts.length)
    }
  }
}

function printResults(title: string, results: Map<Api, Results>): void {
  const [own = new Map(), plainD1, ...postgres] = results.values()
  const names = [...results.keys()].map((api) => api.name)
  const rows = [...own].map(([name, { total, p50, p95, calls, read, written }]) => {
    const rival = plainD1?.get(name)
    const rivals = rival ? [rival.p50, rival.read, ...postgres.map((other) => other.get(name)?.p50)] : []
    return [name, total, p50, p95, calls, read, written || undefined, ...rivals]
  })
  const rivals = plainD1 ? ['plain D1 ms', 'plain D1 rows read', ...names.slice(2).map((name) => `${name} ms`)] : []
  printTable(title, ['request', 'matches', 'p50 ms', 'p95 ms', 'D1 calls', 'rows read', 'written', ...rivals], rows)
}
