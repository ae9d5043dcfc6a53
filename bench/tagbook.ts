import { join } from 'node:path'
import { Api } from './api.ts'
import { TAGS } from './data.ts'
import { type Served, serveWorker } from './workerd.ts'

const ADMIN_TOKEN = crypto.randomUUID()

export type Tagbook = Served & {
  dataPath: string
  newWorkspace: () => Promise<Api>
  /** The longest D1 call of the latest request, from the Worker's log. */
  longestCall: () => number | undefined
  rowsWrittenByJobs: () => number
}

export async function startTagbook(folder: string): Promise<Tagbook> {
  const dataPath = join(folder, 'tagbook')
  let [lastLine, written] = ['{}', 0]
  const served = await serveWorker('wrangler.toml', dataPath, {
    variables: { ADMIN_TOKEN, RATE_LIMIT: 'off' },
    onLog(line) {
      lastLine = line
      if (line.includes('"job_id"')) written += JSON.parse(line).db?.written ?? 0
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
      return api
    },
    rowsWrittenByJobs: () => written,
    longestCall: () => JSON.parse(lastLine).db?.longest_ms,
  }
}
