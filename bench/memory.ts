import assert from 'node:assert/strict'
import { TAGS } from './data.ts'
import { peakMemory } from './heap.ts'
import { queryAt } from './reader.ts'
import type { Bench } from './reads.ts'
import { type Cell, printTable, target } from './report.ts'
import { SCENARIOS, type Scenario } from './scenarios.ts'

const named = (name: string): Scenario => new Map(SCENARIOS).get(name) ?? assert.fail(`No scenario "${name}"`)

const tenOf = (scenario: Scenario): Scenario[] => Array.from({ length: 10 }, () => scenario)

const LOADS: Record<string, Scenario[]> = {
  'pages with no filter': tenOf({ query: {} }),
  'pages of any of all 50 tags': tenOf({ query: { any: TAGS.map((tag) => tag.name) } }),
  'pages of the search `e`, by email': tenOf({ query: { search: 'e', sort: 'email' } }),
  'totals of five conditions and tags': tenOf(named('total, five conditions and tags')),
  'different fields, sorts and facets': [
    'total, multi_select',
    'total, `updated_at`',
    'total, `last_interaction_at`',
    'sorted by last name, five conditions, deep',
    'sorted by company, no filter, deep',
    'sorted by number, five conditions',
    'sorted by date, a text condition',
    'sorted by select, no filter',
    'facets, a number',
    'facets, five conditions',
  ].map(named),
}

export async function measureMemory({ tagbook, reader }: Bench): Promise<void> {
  const rows: Cell[][] = []
  for (const [name, scenarios] of Object.entries(LOADS)) {
    // Working out an answer would hold up the sampling of the heap.
    for (const scenario of scenarios) reader.expectations.of(queryAt(scenario, 0), scenario, reader.api)
    const peak = await peakMemory(tagbook.inspectorUrl, 5, async () => {
      for (let round = 0; round < 3; round++) {
        await reader.editor.editNotes()
        await tagbook.forgetKvToo()
        await Promise.all(scenarios.map((scenario) => reader.ask(scenario)))
      }
    })
    rows.push([name, peak])
    target(`memory with ten ${name} at once, MB`, peak, 'at most', 128)
  }
  printTable('Memory, with ten requests at once in a fresh isolate', ['requests', 'peak MB'], rows)
}
