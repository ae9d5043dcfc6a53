// Backup, check, restore and move, through the `tagbook` command.
import { execFile } from 'node:child_process'
import { statSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { people } from './data.ts'
import { measureStorage } from './footprint.ts'
import { peakMemory } from './heap.ts'
import { settle } from './indexing.ts'
import { format, printTable, progress } from './report.ts'
import { ADMIN_TOKEN, startTagbook } from './tagbook.ts'
import { Truth } from './truth.ts'
import { expectTotal } from './writes.ts'

export async function runOperationsSuite(folder: string, size: number): Promise<void> {
  progress(`Backing up, restoring and moving ${format(size)} contacts`)
  const [tagbook, file] = [await startTagbook(join(folder, 'operations'), 2), join(folder, 'backup.ndjson.gz')]
  const [api, truth] = [await tagbook.newWorkspace(), new Truth()]
  for (let from = 0; from < size; from += 1000) {
    const contacts = people(from, Math.min(from + 1000, size))
    truth.add(contacts)
    await api.load(contacts)
  }
  await settle(tagbook)
  // Measured here, because the API suite loads its contacts without an audit log.
  measureStorage(tagbook, size)
  const { body } = await api.send<{ data: { workspace_id: string }[] }>('GET', '/api/tags')
  const id = body.data[0]?.workspace_id ?? ''

  const rows: (string | number | undefined)[][] = []
  const run = async (name: string, ...args: string[]): Promise<void> => {
    const env = { ...process.env, TAGBOOK_URL: tagbook.url, TAGBOOK_KEY: ADMIN_TOKEN, TAGBOOK_WORKSPACE: id }
    const started = performance.now()
    tagbook.takeCost()
    const peak = await peakMemory(tagbook.inspectorUrl, 100, () =>
      promisify(execFile)(process.execPath, ['cli/tagbook.ts', name, ...args], { env }),
    )
    const { calls, written, longest_ms } = tagbook.takeCost()
    // The log has a streamed answer's cost only up to its first byte.
    const cost = name === 'backup' ? [undefined, undefined, undefined] : [calls, longest_ms, written / size]
    rows.push([name, (performance.now() - started) / 1000, ...cost, peak])
  }
  await run('backup', file)
  await run('check')
  await run('restore', file, '--copy')
  await run('move', id, 'DB_1')
  for (const query of [{}, { any: ['t0', 't1'] }, { search: 'kowalsk' }]) await expectTotal(api, truth, query)
  printTable(
    `Operations at ${format(size)} contacts; the backup has ${format(statSync(file).size / 2 ** 20)} MB, compressed`,
    ['command', 'seconds', 'D1 calls', 'longest call, ms', 'rows written for a contact', 'peak MB'],
    rows,
  )
  await tagbook.stop()
}
