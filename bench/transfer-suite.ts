// Import and export at each size, beside the least SQL that writes the same tables.
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import Papa from 'papaparse'
import { type Answer, Api } from './api.ts'
import { type Person, people } from './data.ts'
import { peakMemory } from './heap.ts'
import { summarize } from './measure.ts'
import { format, printTable, progress, target } from './report.ts'
import { startTagbook, type Tagbook } from './tagbook.ts'
import { serveWorker } from './workerd.ts'

const BLOCK = 2048
const ROW_BY_ROW_SAMPLE = 500

type Job = { id: string; status: string; created_rows: number }

type Figures = Map<string, number>

/** Each has one of 5 large tags and one of 45 small ones. */
function withTwoTags(from: number, to: number): Person[] {
  return people(from, to).map((person, i) => ({
    ...person,
    notes: null,
    custom_fields: { city: person.custom_fields.city },
    tags: [`t${(from + i) % 5}`, `t${5 + (((from + i) * 7) % 45)}`],
  }))
}

function csvOf(size: number): Buffer {
  const parts = [Buffer.from('email,first_name,last_name,phone,company,tags,city\n')]
  for (let from = 0; from < size; from += BLOCK) {
    const rows = withTwoTags(from, Math.min(from + BLOCK, size)).map((p) => [
      p.email,
      p.first_name,
      p.last_name,
      p.phone,
      p.company,
      p.tags.join(),
      p.custom_fields.city,
    ])
    parts.push(Buffer.from(`${Papa.unparse(rows, { newline: '\n' })}\n`))
  }
  return Buffer.concat(parts)
}

export async function runTransferSuite(folder: string, sizes: number[]): Promise<void> {
  const results: Figures[] = []
  for (const size of sizes) {
    progress(`Importing and exporting ${format(size)} contacts`)
    const scratch = join(folder, `transfer-${size}`)
    const tagbook = await startTagbook(scratch)
    const api = await tagbook.newWorkspace()
    const figures = new Map([
      ...(await measureImport(tagbook, api, size)),
      ...(await measureExports(tagbook, api, size)),
    ])
    await tagbook.stop()
    results.push(new Map([...figures, ...(await measureBareSql(scratch, size))]))
    rmSync(scratch, { recursive: true })
  }
  const [first = new Map(), last = first] = [results[0], results.at(-1)]
  printTable(
    'Import and export',
    ['', ...sizes.map(format)],
    [...last.keys()].map((name) => [name, ...results.map((each) => each.get(name))]),
  )

  for (const [i, figures] of results.entries()) checkTargets(figures, sizes[i] ?? 0)
  const speedKept = (100 * last.get('import, rows/s')) / first.get('import, rows/s')
  target('import: % of its speed at the smallest size', speedKept, 'at least', 75)
}

function checkTargets(figures: Figures, size: number): void {
  const figure = (name: string): number => figures.get(name) ?? Number.NaN
  const [rate, rows] = [figure('import, rows/s'), `${format(size)} rows`]
  const rowByRow = figure('row by row, a call for each statement, rows/s')
  const peaks = [...figures.keys()].filter((name) => name.endsWith('peak MB')).map(figure)
  target(`import of ${rows}: % of bare bulk SQL`, (100 * rate) / figure('bare bulk SQL, rows/s'), 'at least', 50)
  target(`import of ${rows}: times faster than row by row`, rate / rowByRow, 'at least', 20)
  target(`import of ${rows}: rows written for each`, figure('import, rows written for a contact'), 'at most', 10)
  target(`export of ${rows}: times faster than import`, figure('export as a CSV stream, rows/s') / rate, 'at least', 3)
  target(`import and export of ${rows}: memory, MB`, Math.max(...peaks), 'at most', 128)
}

async function finished(api: Api, path: string, meanwhile?: () => Promise<unknown>): Promise<Job> {
  for (;;) {
    const { body } = await api.send<Job>('GET', path)
    if (body.status !== 'processing') return body
    await meanwhile?.()
    await sleep(200)
  }
}

async function measureImport(tagbook: Tagbook, api: Api, size: number): Promise<Figures> {
  const file = csvOf(size)
  const pages: Answer<unknown>[] = []
  const started = performance.now()
  let uploadMs = 0
  const peak = await peakMemory(tagbook.inspectorUrl, 100, async () => {
    const { id } = (await json(await api.open('POST', '/api/imports?start=true', file, 'text/csv'))) as Job
    uploadMs = performance.now() - started
    const job = await finished(api, `/api/imports/${id}`, async () => pages.push(await api.list({})))
    assert.deepEqual([job.status, job.created_rows], ['completed', size])
  })
  const seconds = (performance.now() - started) / 1000
  assert.equal((await api.count({ any: ['t0', 't1'] })).body.total, (size * 2) / 5)
  const { p50, p95 } = summarize(pages)
  return new Map([
    ['file, MB', file.length / 2 ** 20],
    ['import, rows/s', size / seconds],
    ['import, seconds', seconds],
    ['of which the upload', uploadMs / 1000],
    ['import, rows written for a contact', tagbook.costOfJobs().written / size],
    ['import, peak MB', peak],
    ['a page meanwhile, p50 ms', p50],
    ['a page meanwhile, p95 ms', p95],
  ])
}

async function measureExports(tagbook: Tagbook, api: Api, size: number): Promise<Figures> {
  const figures: Figures = new Map()
  const lastEmail = withTwoTags(size - 1, size)[0]?.email ?? ''
  const run = async (name: string, marker: string, pathOf: () => Promise<string> | string): Promise<void> => {
    const started = performance.now()
    let [rows, last] = [0, '']
    const peak = await peakMemory(tagbook.inspectorUrl, 100, async () => {
      for await (const line of createInterface(await api.open('GET', await pathOf()))) {
        if (line.includes(marker)) [rows, last] = [rows + 1, line]
      }
    })
    assert.deepEqual([rows, last.includes(lastEmail)], [size, true], name)
    figures.set(`export as ${name}, rows/s`, (size * 1000) / (performance.now() - started))
    figures.set(`export as ${name}, peak MB`, peak)
  }
  await run('a CSV stream', '@', () => '/api/contacts/export')
  await run('an NDJSON stream', '@', () => '/api/contacts/export?format=ndjson')
  await run('a vCard stream', 'EMAIL:', () => '/api/contacts/export?format=vcf')
  await run('a CSV job and its download', '@', async () => {
    const { body } = await api.send<Job>('POST', '/api/exports', {})
    return `/api/exports/${(await finished(api, `/api/exports/${body.id}`)).id}/download`
  })
  return figures
}

async function measureBareSql(folder: string, size: number): Promise<Figures> {
  const server = await serveWorker(join(import.meta.dirname, 'baselines/bare/wrangler.toml'), join(folder, 'bare'))
  const api = new Api('bare SQL', server.url, '')
  const write = async (path: string, first: number, to: number): Promise<number> =>
    (await api.send<{ ms: number }>('POST', path, { first, people: withTwoTags(first, to) })).body.ms
  await api.send('POST', '/open')
  let bulkMs = 0
  for (let first = 0; first < size; first += BLOCK) bulkMs += await write('/bulk', first, Math.min(first + BLOCK, size))
  const sampled = async (path: string, first: number): Promise<number> =>
    (ROW_BY_ROW_SAMPLE * 1000) / (await write(path, first, first + ROW_BY_ROW_SAMPLE))
  const figures = new Map([
    ['bare bulk SQL, rows/s', (size * 1000) / bulkMs],
    ['row by row, a call for each statement, rows/s', await sampled('/rows/each-statement', size)],
    ['row by row, a batch for each row, rows/s', await sampled('/rows/each-row', size + ROW_BY_ROW_SAMPLE)],
  ])
  await server.stop()
  return figures
}
