// Import and export at each size, beside the least SQL that writes the same tables.
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Answer, Api } from './api.ts'
import { people } from './data.ts'
import { FIELDS } from './fields.ts'
import { peakMemory } from './heap.ts'
import { csvOf, withTwoTags } from './import-file.ts'
import { settle } from './indexing.ts'
import { summarize } from './measure.ts'
import { allOf, rule } from './query.ts'
import { format, printTable, progress, target } from './report.ts'
import { startTagbook, type Tagbook } from './tagbook.ts'
import { serveWorker } from './workerd.ts'

const BLOCK = 2048
const ROW_BY_ROW_SAMPLE = 500

// Before fields had an index, an import reached 49% of bare bulk SQL at 100,000 rows and 59% at 1,000,000.
const formerShareOfBare = (size: number): number => (size < 1_000_000 ? 49 : 59)

type Job = { id: string; status: string; created_rows: number }

type Figures = Map<string, number>

export async function runTransferSuite(folder: string, sizes: number[]): Promise<void> {
  const results: Figures[] = []
  for (const size of sizes) {
    progress(`Importing and exporting ${format(size)} contacts`)
    const scratch = join(folder, `transfer-${size}`)
    const tagbook = await startTagbook(scratch)
    const api = await tagbook.newWorkspace([])
    const figures = new Map([
      ...(await measureImport(tagbook, api, size, csvOf(size))),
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
  await measureImportOfFields(folder, sizes[0] ?? 0)
}

/** One file with five more columns, into a workspace that has them as fields and into one that has not. */
async function measureImportOfFields(folder: string, size: number): Promise<void> {
  const file = csvOf(
    size,
    FIELDS.map(({ key }) => key),
  )
  const run = async (fields: object[]): Promise<Figures> => {
    const tagbook = await startTagbook(join(folder, `transfer-${fields.length}-fields`))
    const api = await tagbook.newWorkspace(fields)
    const figures = await measureImport(tagbook, api, size, file)
    if (fields.length > 0) {
      const large = people(0, size).filter(({ custom_fields: { amount = 0 } }) => amount >= 20)
      assert.equal((await api.count({ rules: allOf(rule('amount', 'gte', 20)) })).body.total, large.length)
    }
    await tagbook.stop()
    return figures
  }
  const [undefinedFields, defined] = [await run([]), await run(FIELDS)]
  printTable(
    `An import of ${format(size)} rows with five more columns`,
    ['', 'not defined', 'defined as fields'],
    [...defined].map(([name, figure]) => [name, undefinedFields.get(name), figure]),
  )
  const speedKept = (100 * Number(defined.get('import, rows/s'))) / Number(undefinedFields.get('import, rows/s'))
  const what = `import of ${format(size)} rows with 5 defined fields`
  target(`${what}: rows written for each`, defined.get('import, rows written for a contact'), 'at most', 12)
  target(`${what}: % of its speed without the definitions`, speedKept, 'at least', 80)
  target(`${what}: memory, MB`, defined.get('import, peak MB'), 'at most', 128)
}

function checkTargets(figures: Figures, size: number): void {
  const figure = (name: string): number => figures.get(name) ?? Number.NaN
  const [rate, rows] = [figure('import, rows/s'), `${format(size)} rows`]
  const rowByRow = figure('row by row, a call for each statement, rows/s')
  const peaks = [...figures.keys()].filter((name) => name.endsWith('peak MB')).map(figure)
  const shareOfBare = (100 * rate) / figure('bare bulk SQL, rows/s')
  target(`import of ${rows}: % of bare bulk SQL`, shareOfBare, 'at least', 50)
  target(
    `import of ${rows}: % of its speed before fields had an index`,
    (100 * shareOfBare) / formerShareOfBare(size),
    'at least',
    80,
  )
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

async function measureImport(tagbook: Tagbook, api: Api, size: number, file: Buffer): Promise<Figures> {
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
  const byJob = tagbook.costOfJobs().written
  const afterwards = await settle(tagbook)
  assert.equal((await api.count({ any: ['t0', 't1'] })).body.total, (size * 2) / 5)
  const { p50, p95 } = summarize(pages)
  return new Map([
    ['file, MB', file.length / 2 ** 20],
    ['import, rows/s', size / seconds],
    ['import, seconds', seconds],
    ['of which the upload', uploadMs / 1000],
    ['import, rows written for a contact', (byJob + afterwards) / size],
    ['of which by indexing afterwards', afterwards / size],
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
  const api = new Api('bare SQL', server, '')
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
