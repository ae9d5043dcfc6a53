import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { configFor, writeConfig } from '../cli/config.ts'
import { Api } from './api.ts'
import { SEGMENTS, TAGS } from './data.ts'
import { type Served, serveWorker } from './workerd.ts'

export const ADMIN_TOKEN = crypto.randomUUID()

type Cost = { calls: number; written: number; longest_ms: number }

const noCost = (): Cost => ({ calls: 0, written: 0, longest_ms: 0 })

function sum(a: Cost, b: Cost): Cost {
  return { calls: a.calls + b.calls, written: a.written + b.written, longest_ms: Math.max(a.longest_ms, b.longest_ms) }
}

export type Tagbook = Served & {
  dataPath: string
  newWorkspace: () => Promise<Api>
  /** The longest D1 call of the latest request, from the Worker's log. */
  longestCall: () => number | undefined
  costOfJobs: () => Cost & { steps: number }
  /** What the requests since the last call of this have cost. */
  takeCost: () => Cost
}

export async function startTagbook(folder: string, databases = 1): Promise<Tagbook> {
  const dataPath = join(folder, 'tagbook')
  let [lastLine, cost, jobCost, steps] = ['{}', noCost(), noCost(), 0]
  mkdirSync(dataPath, { recursive: true })
  const config = configFor({ databases })
  const served = await serveWorker(writeConfig(dataPath, config), dataPath, {
    databases: config.d1_databases.map(({ binding }) => binding),
    variables: { ADMIN_TOKEN, SECRET_KEY: ADMIN_TOKEN, RATE_LIMIT: 'off' },
    onLog(line) {
      lastLine = line
      const db: Cost = { ...noCost(), ...(line.startsWith('{') && JSON.parse(line).db) }
      if (line.includes('"job_id"')) [jobCost, steps] = [sum(jobCost, db), steps + 1]
      cost = sum(cost, db)
    },
  })
  const operator = new Api('operator', served.url, ADMIN_TOKEN)
  return {
    ...served,
    dataPath,
    async newWorkspace() {
      const { body } = await operator.send<{ api_key: string }>('POST', '/api/workspaces', { name: 'Benchmark' })
      const api = new Api('Tagbook', served.url, body.api_key)
      await api.createTags(TAGS.map((tag) => tag.name))
      await api.send('POST', '/api/fields', { key: 'score', type: 'number' })
      for (const [name, { filter }] of Object.entries(SEGMENTS)) {
        api.segmentIds[name] = (
          await api.send<{ id: string }>('POST', '/api/segments', { name, filter: filter(api.tagIds) })
        ).body.id
      }
      return api
    },
    costOfJobs: () => ({ ...jobCost, steps }),
    takeCost() {
      const taken = cost
      cost = noCost()
      return taken
    },
    longestCall: () => JSON.parse(lastLine).db?.longest_ms,
  }
}
