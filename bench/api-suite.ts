// The contact API at each size, beside the baselines.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { type Baseline, startBaselines } from './baselines/start.ts'
import { measureConsole } from './console.ts'
import { Expectations } from './expected.ts'
import { folderFor } from './folders.ts'
import { measureBundle } from './footprint.ts'
import { measureNewField } from './indexing.ts'
import { startLoaded } from './load.ts'
import { measureMemory } from './memory.ts'
import { measureMixedLoad } from './mixed.ts'
import { printGroups, type Results } from './read-tables.ts'
import { Reader } from './reader.ts'
import { type Bench, measureInBaseline, measureInTagbook } from './reads.ts'
import { format, printTable, progress, target } from './report.ts'
import { FILTERS, SCENARIOS, type Scenario } from './scenarios.ts'
import { measureTable } from './table.ts'
import { checkTargets } from './targets.ts'
import { Truth } from './truth.ts'
import { measureLargeChanges, measureWrites } from './writes.ts'

/** A Worker takes some hundred requests to reach its steady speed. */
const WARM_UP_REQUESTS = 500

export type ApiOptions = {
  compares: boolean
  /** Whether to run the scenario or the part with this name. */
  isWanted: (name: string) => boolean
  /** Where the loaded data outlives the run. */
  keptFolder: string | undefined
  rebuilds: boolean
}

export async function runApiSuite(folder: string, sizes: number[], options: ApiOptions): Promise<void> {
  const { compares, isWanted, keptFolder, rebuilds } = options
  const scenarios = SCENARIOS.filter(([name]) => isWanted(name))
  let smallest: Results | undefined
  for (const size of sizes) {
    progress(`Loading ${format(size)} contacts`)
    const truth = Truth.ofSize(size)
    const scratch = folderFor(folder, truth)
    const kept = keptFolder ? folderFor(keptFolder, truth) : scratch
    const { tagbook, api, rowsFromNeighbour } = await startLoaded(kept, join(scratch, 'run'), truth, rebuilds)
    const plain = compares && (isWanted('single writes') || scenarios.some(([, scenario]) => scenario.plain))
    const { floor, baselines, stop } = await startBaselines(kept, join(scratch, 'run'), truth, {
      plain,
      tuned: compares,
    })
    const reader = new Reader(api, new Expectations(truth))
    const bench: Bench = { tagbook, reader, floorOf: () => floor.send('GET', '/health') }

    const results = await measureReads(bench, baselines, scenarios)
    printGroups(size, results)
    smallest ??= results
    if (size === sizes.at(-1)) {
      checkTargets(size, results, smallest)
      // A scan learns that it has ended from the first row beyond, which a workspace that is alone lacks.
      target('small workspace: rows read more than when alone', rowsFromNeighbour, 'at most', 0)
      await measureConsole(bench, isWanted)
      if (isWanted('in Chromium')) await measureTable(bench)
      if (isWanted('memory')) await measureMemory(bench)
      if (isWanted('restart')) await measureRestart(bench)
      if (isWanted('new field')) await measureNewField(bench)
      // From here on the truth changes.
      const writable = baselines.filter(({ kind }) => kind !== 'limit').map((baseline) => baseline.api)
      if (isWanted('single writes')) await measureWrites([api, ...writable], truth)
      if (isWanted('mixed load')) await measureMixedLoad(api, truth)
      if (isWanted('large changes')) await measureLargeChanges(tagbook, api, truth)
    }
    await Promise.all([stop(), tagbook.stop()])
    rmSync(scratch, { recursive: true })
  }
  if (isWanted('bundle')) await measureBundle(folder)
}

/** Each scenario goes through all the systems in turn, so that the machine's drift is the same for them. */
async function measureReads(bench: Bench, baselines: Baseline[], scenarios: [string, Scenario][]): Promise<Results> {
  await warmUp(bench)
  const rivals = baselines.map((each) => ({ ...each, reader: new Reader(each.api, bench.reader.expectations) }))
  const results: Results = new Map()
  for (const [name, scenario] of scenarios) {
    progress(name)
    const result = await measureInTagbook(bench, name, scenario)
    for (const { api, kind, reader } of rivals.filter(({ kind }) => kind !== 'plain' || scenario.plain)) {
      if (kind === 'tuned') await api.send('POST', '/tidy')
      result.rivals[api.name] = await measureInBaseline(reader, name, scenario, kind === 'plain')
    }
    results.set(name, result)
  }
  return results
}

async function warmUp({ reader, floorOf }: Bench): Promise<void> {
  for (let i = 0; i < WARM_UP_REQUESTS; i++) await Promise.all([reader.api.list({}), floorOf()])
}

/** Unlike a fresh isolate, a new process has compiled none of its code and has not opened its database. */
async function measureRestart(bench: Bench): Promise<void> {
  const { tagbook, reader } = bench
  const first = await reader.repeating({ query: FILTERS['five conditions'], asks: 'total' }, (read) =>
    read(() => tagbook.restart()),
  )
  printTable(
    'The first request after a restart of workerd',
    ['request', 'ms', 'D1 calls', 'rows read'],
    [['total, five conditions and tags', first.ms, first.calls, first.read]],
  )
  await warmUp(bench)
}
