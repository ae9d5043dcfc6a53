// Importing a workbook and an archive, a dry run, and exporting a workbook.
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
      if (kind === 'archive') results.set('dry run, archive', await measureDryRun(tagbook, api, size, file))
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
      target(`${name} of ${format(size)} rows: memory, MB`, figures.get('peak MB'), 'at most', 128)
    }
  }
}

/**
 * Starts a job, follows it to its end, and adds its figures. A step's time has its waiting in it, so that its CPU
 * time is less.
 */
async function follow(tagbook: Tagbook, api: Api, figures: Figures, start: () => Promise<string>): Promise<string> {
  const seconds = (since: number): number => (performance.now() - since) / 1000
  let path = ''
  const peak = await peakMemory(tagbook.inspectorUrl, 50, async () => {
    const started = performance.now()
    path = await start()
    figures.set('the request, seconds', seconds(started))
    let [steps, stepStarted, longest] = [tagbook.costOfJobs().steps, performance.now(), 0]
    for (let job: Job | undefined; !job || job.status === 'processing' || job.phase; await sleep(POLL_MS)) {
      job = (await api.send<Job>('GET', path)).body
      if (job.phase && job.phase !== 'importing' && job.phase !== 'dry_run')
        figures.set(`until ${job.phase} ends, seconds`, seconds(started))
      longest = Math.max(longest, seconds(stepStarted))
      if (tagbook.costOfJobs().steps > steps) [steps, stepStarted] = [tagbook.costOfJobs().steps, performance.now()]
    }
    figures.set('in all, seconds', seconds(started)).set('longest step, seconds', longest)
  })
  figures.set('peak MB', peak)
  return path
}

async function measureImport(tagbook: Tagbook, api: Api, size: number, file: Buffer): Promise<Figures> {
  const figures: Figures = new Map([['file, MB', file.length / 2 ** 20]])
  const path = await follow(tagbook, api, figures, async () => {
    const job = (await json(await api.open('POST', '/api/imports?start=true', file, 'application/zip'))) as Job
    assert.equal(job.total_rows, size, JSON.stringify(job))
    return `/api/imports/${job.id}`
  })
  const { body } = await api.send<Job>('GET', path)
  assert.deepEqual([body.status, body.created_rows], ['completed', size])
  return figures
}

async function measureDryRun(tagbook: Tagbook, api: Api, size: number, file: Buffer): Promise<Figures> {
  const figures: Figures = new Map()
  const path = await follow(tagbook, api, figures, async () => {
    const { id } = (await json(await api.open('POST', '/api/imports', file, 'application/zip'))) as Job
    await api.send('POST', `/api/imports/${id}/dry-run`)
    return `/api/imports/${id}`
  })
  const { dry_run } = (await api.send<{ dry_run: Record<string, unknown> }>('GET', path)).body
  assert.deepEqual([dry_run.status, dry_run.created_rows, dry_run.opted_out_rows], ['completed', size, size / 10])
  await api.send('DELETE', path)
  return figures
}

async function measureExport(tagbook: Tagbook, api: Api, size: number): Promise<Figures> {
  const figures: Figures = new Map()
  const path = await follow(tagbook, api, figures, async () => {
    return `/api/exports/${(await api.send<Job>('POST', '/api/exports', { format: 'xlsx' })).body.id}`
  })
  const { body } = await api.send<Job>('GET', path)
  assert.deepEqual([body.status, body.total_rows], ['completed', size])
  return figures.set('file, MB', (await buffer(await api.open('GET', `${path}/download`))).length / 2 ** 20)
}
