import type { Result } from './reads.ts'
import { type Cell, format, printTable } from './report.ts'
import { GROUPS } from './scenarios.ts'

export type Results = Map<string, Result>

type Column = [title: string, cell: (result: Result) => Cell]

const COLUMNS: Column[] = [
  ['matches', ({ matches }) => matches],
  ['warm: p50 ms', ({ warm }) => warm?.p50],
  ['p95 ms', ({ warm }) => warm?.p95],
  ['D1 calls', ({ warm }) => warm?.calls],
  ['rows read', ({ warm }) => warm?.read],
  ['fresh: p50 ms', ({ fresh }) => fresh.p50],
  ['rows read', ({ fresh }) => fresh.read],
  ['cold: p50 ms', ({ cold }) => cold?.p50],
  ['rows read', ({ cold }) => cold?.read],
  ['rows written', ({ warm, fresh }) => Math.max(warm?.written ?? 0, fresh.written ?? 0) || undefined],
  ['longest call, ms', ({ longestCall }) => longestCall],
]

/** A column that would be empty is left out. */
export function printResults(title: string, results: Results): void {
  const rivals = new Set([...results.values()].flatMap((result) => Object.keys(result.rivals)))
  const columns = [...COLUMNS, ...[...rivals].map((name): Column => [`${name}, ms`, (result) => result.rivals[name]])]
  const filled = columns.filter(([, cell]) => [...results.values()].some((result) => cell(result) !== undefined))
  const floors = [...results.values()].flatMap(({ floor }) => floor ?? []).sort((a, b) => a - b)
  printTable(
    floors.length > 0 ? `${title}; the floor is ${format(floors[floors.length >> 1])} ms` : title,
    ['request', ...filled.map(([name]) => name)],
    [...results].map(([name, result]) => [name, ...filled.map(([, cell]) => cell(result))]),
  )
}

export function printGroups(size: number, results: Results): void {
  for (const [title, group] of Object.entries(GROUPS)) {
    const own = new Map([...results].filter(([name]) => name in group))
    if (own.size > 0) printResults(`${title}, at ${format(size)} contacts`, own)
  }
}
