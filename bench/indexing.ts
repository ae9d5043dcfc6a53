// The work that Tagbook does in the background.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { allOf, rule } from './query.ts'
import type { Bench } from './reads.ts'
import { format, printTable, target } from './report.ts'
import type { Scenario } from './scenarios.ts'
import type { Tagbook } from './tagbook.ts'

const PAUSE_MS = 200

const PATIENCE_SECONDS = 600
const INDEXED_ROWS = 5000

/** Fires the cron trigger until every column is packed. Returns the number of rows written meanwhile. */
export async function settle(tagbook: Tagbook): Promise<number> {
  const deadline = performance.now() + PATIENCE_SECONDS * 1000
  let written = 0
  tagbook.takeCost()
  while ((await tagbook.unpacked()) > 0) {
    assert.ok(performance.now() < deadline, 'The background work has not come to an end')
    written += await tagbook.fireCron()
    await sleep(PAUSE_MS)
  }
  return written + tagbook.takeCost().written
}

/** Defines `score`, which every contact already has, and asks about it until that is cheap. */
export async function measureNewField({ tagbook, reader }: Bench): Promise<void> {
  const scenario: Scenario = {
    query: (turn) => ({ rules: allOf(rule('score', 'gte', 50 + turn / 100)) }),
    asks: 'total',
  }
  const started = performance.now()
  const elapsed = (): number => (performance.now() - started) / 1000
  await reader.api.send('POST', '/api/fields', { key: 'score', type: 'number' })
  let [cronRuns, slowest, rows] = [0, 0, Number.POSITIVE_INFINITY]
  await reader.repeating(scenario, async (read) => {
    for (; ; cronRuns++) {
      const answer = await read(tagbook.forgetKvToo)
      slowest = Math.max(slowest, answer.ms)
      rows = answer.read ?? rows
      if (rows < INDEXED_ROWS || elapsed() > PATIENCE_SECONDS / 2) return
      await tagbook.fireCron()
      await sleep(PAUSE_MS)
    }
  })
  printTable(
    `Defining a number field over ${format(reader.expectations.truth.contacts.length)} values`,
    ['seconds until indexed', 'runs of the cron trigger', 'slowest total meanwhile, ms', 'rows read at the end'],
    [[rows < INDEXED_ROWS ? elapsed() : 'never', cronRuns, slowest, rows]],
  )
  target('a field defined over existing values: rows read in the end', rows, 'at most', INDEXED_ROWS)
}
