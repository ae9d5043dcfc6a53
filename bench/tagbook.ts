import { mkdirSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { configFor, writeConfig } from '../cli/config.ts'
import { Api } from './api.ts'
import { STAGES, TAGS } from './data.ts'
import { FIELDS } from './fields.ts'
import { type Served, serveWorker } from './workerd.ts'

export const ADMIN_TOKEN = crypto.randomUUID()

// A kept data folder outlives the run that made it.
const SECRET_KEY = 'the benchmark has no secrets to keep'

const TSCONFIG = join(import.meta.dirname, '../tsconfig.json')

type Cost = { calls: number; written: number; longest_ms: number }

const noCost = (): Cost => ({ calls: 0, written: 0, longest_ms: 0 })

function sum(a: Cost, b: Cost): Cost {
  return { calls: a.calls + b.calls, written: a.written + b.written, longest_ms: Math.max(a.longest_ms, b.longest_ms) }
}

export type Tagbook = Served & {
  newWorkspace: (fields?: object[]) => Promise<Api>
  /** Leaves the isolate holding nothing of any workspace. */
  forget: () => Promise<unknown>
  /** The same, and the next request finds KV empty too. */
  forgetKvToo: () => Promise<unknown>
  /** How many workspaces have columns to pack. */
  unpacked: () => Promise<number>
  /** Gives the number of rows that the run wrote. */
  fireCron: () => Promise<number>
  /** Fires it, and gives the number of rows that the run read. */
  rowsReadByCron: () => Promise<number>
  /** Those that requests, their background work and jobs have written since the last call of this. */
  takeRowsWritten: () => Promise<number>
  /** The longest D1 call of the latest request, from the Worker's log. */
  longestCall: () => number | undefined
  costOfJobs: () => Cost & { steps: number }
  /** What the requests since the last call of this have cost. */
  takeCost: () => Cost
}

/** Written out, because bench/ is type-checked for Node and src/ for Workers. Returns the file's path. */
function writeEntry(folder: string): string {
  const from = (path: string): string => JSON.stringify(join(import.meta.dirname, path))
  const lines = [
    `import worker from ${from('../src/index.ts')}`,
    `import { forgetHeld } from ${from('../src/book/index/held.ts')}`,
    `import { withBenchRoutes } from ${from('bench-routes.ts')}`,
    `export * from ${from('../src/index.ts')}`,
    'export default withBenchRoutes(worker, forgetHeld)',
  ]
  const path = join(folder, 'index.js')
  writeFileSync(path, lines.join('\n'))
  return path
}

export async function startTagbook(folder: string, databases = 1): Promise<Tagbook> {
  const dataPath = join(folder, 'tagbook')
  let [lastLine, cost, jobCost, steps] = ['{}', noCost(), noCost(), 0]
  let takenOfJobs = 0
  mkdirSync(dataPath, { recursive: true })
  const config = { ...configFor({ databases }), main: writeEntry(dataPath), tsconfig: relative(dataPath, TSCONFIG) }
  const served = await serveWorker(writeConfig(dataPath, config), dataPath, {
    databases: config.d1_databases.map(({ binding }) => binding),
    variables: { ADMIN_TOKEN, SECRET_KEY, RATE_LIMIT: 'off' },
    onLog(line) {
      if (line.includes('"request_id"')) lastLine = line
      const db: Cost = { ...noCost(), ...(line.startsWith('{') && JSON.parse(line).db) }
      if (line.includes('"job_id"')) [jobCost, steps] = [sum(jobCost, db), steps + 1]
      cost = sum(cost, db)
    },
  })
  const operator = new Api('operator', served, ADMIN_TOKEN)
  return Object.assign(served, {
    async newWorkspace(fields: object[] = FIELDS) {
      const { body } = await operator.send<{ api_key: string }>('POST', '/api/workspaces', { name: 'Benchmark' })
      const api = new Api('Tagbook', served, body.api_key)
      await api.createTags(TAGS.map((tag) => tag.name))
      const [first, ...later] = STAGES
      await api.send('PUT', '/api/stages', { stages: [{ name: first, renamed_from: 'Joined' }, ...later] })
      for (const field of fields) await api.send('POST', '/api/fields', field)
      return api
    },
    forget: () => operator.send('POST', '/bench/forget'),
    forgetKvToo: () => operator.send('POST', '/bench/forget-kv-too'),
    unpacked: async () => (await operator.send<number>('POST', '/bench/unpacked')).body,
    fireCron: async () => (await operator.send<number>('POST', '/bench/cron')).body,
    rowsReadByCron: async () => (await operator.send<number>('POST', '/bench/cron-reads')).body,
    async takeRowsWritten() {
      const byJobs = jobCost.written - takenOfJobs
      takenOfJobs = jobCost.written
      return byJobs + (await operator.send<number>('POST', '/bench/rows-written')).body
    },
    costOfJobs: () => ({ ...jobCost, steps }),
    takeCost() {
      const taken = cost
      cost = noCost()
      return taken
    },
    longestCall: () => JSON.parse(lastLine).db?.longest_ms,
  })
}
