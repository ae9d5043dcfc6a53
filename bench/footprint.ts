import { join } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { runWrangler } from '../cli/wrangler.ts'
import { printTable } from './report.ts'
import type { Tagbook } from './tagbook.ts'
import { databaseFile } from './workerd.ts'

const PARTS: [string, RegExp][] = [
  ['search index', /^contact_search/],
  ['assignments', /^contact_tags/],
  ['contacts', /^contacts/],
  ['audit log', /^events/],
  ['bitmaps', /^bitmaps/],
  ['the rest', /^(?!contact|events|bitmaps)/],
  ['all', /./],
]

export function measureStorage(tagbook: Tagbook, contacts: number): void {
  const db = new DatabaseSync(databaseFile(tagbook), { readOnly: true })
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
