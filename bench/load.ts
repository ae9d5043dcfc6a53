// Starts Tagbook with a large workspace beside a small one.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Api } from './api.ts'
import { writeBaseRows } from './base-rows.ts'
import { Expectations } from './expected.ts'
import { markLoaded, moveToCopy, reuse } from './folders.ts'
import { settle } from './indexing.ts'
import { Reader } from './reader.ts'
import { progress } from './report.ts'
import { PLAIN_PAGES, type Scenario, TAGS_AND_SEARCH } from './scenarios.ts'
import { startTagbook, type Tagbook } from './tagbook.ts'
import { Truth } from './truth.ts'
import { databaseFile } from './workerd.ts'

const SMALL = 1000

export type Loaded = {
  tagbook: Tagbook
  api: Api
  /** The most rows that a request to the small workspace reads more than when it was alone. Unknown after a reuse. */
  rowsFromNeighbour?: number
}

export async function startLoaded(kept: string, scratch: string, truth: Truth, rebuilds: boolean): Promise<Loaded> {
  const folder = join(kept, 'own')
  const [isReused, access] = [reuse(folder), join(folder, 'workspace.json')]
  const tagbook = await startTagbook(folder)
  let loaded: Loaded
  if (isReused) {
    const { key, tagIds } = JSON.parse(readFileSync(access, 'utf8'))
    loaded = { tagbook, api: Object.assign(new Api('Tagbook', tagbook, key), { tagIds }) }
    if (rebuilds) await rebuild(loaded.api)
    await settle(tagbook)
  } else {
    loaded = await loadBoth(tagbook, truth)
    writeFileSync(access, JSON.stringify({ key: loaded.api.key, tagIds: loaded.api.tagIds }))
    markLoaded(folder)
  }
  await moveToCopy(tagbook, join(scratch, 'own'))
  return loaded
}

async function loadBoth(tagbook: Tagbook, truth: Truth): Promise<Loaded> {
  const smallTruth = Truth.ofSize(SMALL)
  const small = new Reader(await load(tagbook, smallTruth), new Expectations(smallTruth))
  const rowsAlone = await rowsRead(tagbook, small)
  const api = await load(tagbook, truth)
  const more = (await rowsRead(tagbook, small)).map((rows, i) => rows - (rowsAlone[i] ?? 0))
  return { tagbook, api, rowsFromNeighbour: Math.max(...more) }
}

async function load(tagbook: Tagbook, { contacts }: Truth): Promise<Api> {
  const api = await tagbook.newWorkspace()
  await tagbook.restart(() => writeBaseRows(databaseFile(tagbook), contacts))
  await rebuild(api)
  await settle(tagbook)
  return api
}

async function rebuild(api: Api): Promise<void> {
  progress('Building the indexes')
  let cursor: string | undefined
  do {
    const { body } = await api.send<{ nextCursor: string | null }>('POST', '/api/check', { mode: 'rebuild', cursor })
    cursor = body.nextCursor ?? undefined
  } while (cursor)
}

/** What each scenario reads in a fresh isolate, once it has been asked before. */
async function rowsRead(tagbook: Tagbook, reader: Reader): Promise<number[]> {
  const rows = []
  for (const scenario of Object.values<Scenario>({ ...PLAIN_PAGES, ...TAGS_AND_SEARCH })) {
    const answer = await reader.repeating(scenario, (read) => read().then(() => read(tagbook.forgetKvToo)))
    rows.push(answer.read ?? Number.NaN)
  }
  return rows
}
