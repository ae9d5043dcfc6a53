// Importing a workbook and an archive, and exporting a workbook.
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { buffer, json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Api } from './api.ts'
import { peakMemory } from './heap.ts'
import { archiveOf, workbookOf } from './packed-files.ts'
import { format, printTable, progress, target } from './report.ts'
import { startTagbook, type Tagbook } from './tagbook.ts'

type Job = { id: string; status: string; phase?: string | null; total_rows: number; created_rows?: number }
type Figures = Map<string, number>

const POLL_MS = 200

export async function runFilesSuite(folder: string, sizes: number[]): Promise<void> {
  for (const size of sizes) {
    const results = new Map<string, Figures>()
    for (const [kind, fileOf] of Object.entries({ workbook: workbookOf, archive: archiveOf })) {
      progress(`Importing ${format(size)} contacts from the ${kind}`)
      const [scratch, file] = [join(folder, `files-${kind}`), await fileOf(size)]
      const tagbook = await startTagbook(scratch)
      const api = await tagbook.newWorkspace([])
      results.set(`import, ${kind}`, await measureImport(tagbook, api, size, file))
      const { body } = await api.send<{ total: number }>('GET', '/api/contacts/count?is_unsubscribed=true')
      assert.equal(body.total, kind === 'archive' ? size / 10 : 0)
      if (kind === 'archive') results.set('export job, workbook', await measureExport(tagbook, api, size))
      await tagbook.stop()
      rmSync(scratch, { recursive: true })
    }
    const all = [...results.values()]
    printTable(
      `Workbooks and archives of ${format(size)} rows`,
      ['', ...results.keys()],
      [...new Set(all.flatMap((each) => [...each.keys()]))].map((name) => [name, ...all.map((each) => each.get(name))]),
    )
    for (const [name, figures] of results) {
      const peak = Math.max(...[...figures].flatMap(([each, figure]) => (each.endsWith('peak MB') ? figure : [])))
      target(`${name} of ${format(size)} rows: memory, MB`, peak, 'at most', 128)
    }
  }
}

/** Times some work, and adds its figures. A step's time has its waiting in it, so that its CPU time is less. */
async function measure(tagbook: Tagbook, figures: Figures, name: string, work: () => Promise<unknown>): Promise<void> {
  const started = performance.now()
  let [steps, stepStarted, longest] = [tagbook.costOfJobs().steps, started, 0]
  const watch = setInterval(() => {
    longest = Math.max(longest, performance.now() - stepStarted)
    if (tagbook.costOfJobs().steps > steps) [steps, stepStarted] = [tagbook.costOfJobs().steps, performance.now()]
  }, POLL_MS)
  figures.set(`${name}, peak MB`, await peakMemory(tagbook.inspectorUrl, 50, work))
  clearInterval(watch)
  figures.set(`${name}, seconds`, (performance.now() - started) / 1000)
  if (name !== 'upload') figures.set(`${name}, longest step, seconds`, longest / 1000)
}

async function until(api: Api, path: string, isReached: (job: Job) => boolean): Promise<Job> {
  for (;;) {
    const { body } = await api.send<Job>('GET', path)
    if (isReached(body)) return body
    await sleep(POLL_MS)
  }
}

const hasEnded = ({ status }: Job): boolean => status !== 'processing'

async function measureImport(tagbook: Tagbook, api: Api, size: number, file: Buffer): Promise<Figures> {
  const figures: Figures = new Map([['file, MB', file.length / 2 ** 20]])
  let path = ''
  await measure(tagbook, figures, 'upload', async () => {
    const job = (await json(await api.open('POST', '/api/imports?start=true', file, 'application/zip'))) as Job
    assert.equal(job.total_rows, size, JSON.stringify(job))
    path = `/api/imports/${job.id}`
  })
  await measure(tagbook, figures, 'reading', () => until(api, path, ({ phase }) => phase !== 'reading'))
  await measure(tagbook, figures, 'checking', () => until(api, path, ({ phase }) => phase !== 'checking'))
  await measure(tagbook, figures, 'writing', async () => {
    const job = await until(api, path, hasEnded)
    assert.deepEqual([job.status, job.created_rows], ['completed', size])
  })
  return figures
}

async function measureExport(tagbook: Tagbook, api: Api, size: number): Promise<Figures> {
  const figures: Figures = new Map()
  await measure(tagbook, figures, 'writing', async () => {
    const path = `/api/exports/${(await api.send<Job>('POST', '/api/exports', { format: 'xlsx' })).body.id}`
    const job = await until(api, path, hasEnded)
    assert.deepEqual([job.status, job.total_rows], ['completed', size])
    figures.set('file, MB', (await buffer(await api.open('GET', `${path}/download`))).length / 2 ** 20)
  })
  return figures
}
