import { globSync } from 'node:fs'
import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { runWrangler } from '../cli/wrangler.ts'
import type { Api } from './api.ts'
import { type Query, TAGS, type Truth } from './data.ts'
import { peakMemory } from './heap.ts'
import { reader } from './reads.ts'
import { printTable, target } from './report.ts'
import type { Tagbook } from './tagbook.ts'

const HEAVY: Record<string, Query> = {
  'no filter': {},
  'none of 3 large tags': { none: ['t0', 't1', 't2'] },
  'any of all 50 tags': { any: TAGS.map((tag) => tag.name) },
  'search `e`, by email': { search: 'e', sort: 'email' },
}

export async function measureMemory(tagbook: Tagbook, api: Api, truth: Truth): Promise<void> {
  const rows = []
  for (const [name, query] of Object.entries(HEAVY)) {
    const read = await reader(api, truth, { query })
    const peak = await peakMemory(tagbook.inspectorUrl, 5, async () => {
      for (let round = 0; round < 3; round++) {
        await api.outdateCache(TAGS.map((tag) => tag.name))
        await Promise.all(Array.from({ length: 10 }, read))
      }
    })
    rows.push([name, peak] as const)
  }
  printTable(
    'Memory, with ten uncached pages at once',
    ['filter', 'peak MB'],
    rows.map((row) => [...row]),
  )
  target('memory with ten requests at once, MB', Math.max(...rows.map(([, peak]) => peak)), 'at most', 128)
}

const PARTS: [string, RegExp][] = [
  ['search index', /^contact_search/],
  ['assignments', /^contact_tags/],
  ['contacts', /^contacts/],
  ['audit log', /^events/],
  ['bitmaps', /^bitmaps/],
  ['all', /./],
]

export function measureStorage(tagbook: Tagbook, contacts: number): void {
  const [file = ''] = globSync(join(tagbook.dataPath, 'v3/d1/*/*.sqlite')).filter(
    (path) => !path.endsWith('metadata.sqlite'),
  )
  const db = new DatabaseSync(file, { readOnly: true })
  const sizes = db.prepare('SELECT name, pgsize FROM dbstat WHERE aggregate = TRUE').all()
  db.close()
  const bytes = (part: RegExp): number =>
    sizes.reduce((sum, { name, pgsize }) => sum + (part.test(String(name)) ? Number(pgsize) : 0), 0)
  printTable(
    'Bytes stored for each contact',
    PARTS.map(([name]) => name),
    [PARTS.map(([, part]) => bytes(part) / contacts)],
  )
}

export async function measureBundle(folder: string): Promise<void> {
  const output = await runWrangler(['check', 'startup', '--outfile', join(folder, 'startup.cpuprofile')])
  const figures = [/Bundle: ([\d.]+) KiB/, /gzip: ([\d.]+) KiB/, /Active: ([\d.]+) ms/].map((pattern) =>
    Number(pattern.exec(output)?.[1]),
  )
  printTable('The Worker', ['bundle, KiB', 'gzipped, KiB', 'start-up CPU, ms'], [figures])
}
