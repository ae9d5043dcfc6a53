import { openSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { DataFolder } from '../cli/data-folder.ts'
import { freePort, startDevServer } from '../cli/dev-server.ts'
import { Api } from './api.ts'
import { TAGS } from './data.ts'

export type Tagbook = {
  dataPath: string
  inspectorPort: number
  newWorkspace: () => Promise<Api>
  /** The longest D1 call of the latest request to a route, from the Worker's log. */
  longestCall: (route: string) => number | undefined
  stop: () => Promise<unknown>
}

/** The real Worker, as `npm start` runs it. */
export async function startTagbook(folder: string): Promise<Tagbook> {
  const data = new DataFolder(join(folder, 'tagbook'))
  const variables = data.writeVariables({ ADMIN_TOKEN: data.adminToken(), RATE_LIMIT: 'off' })
  const logPath = join(folder, 'tagbook.log')
  const log = openSync(logPath, 'w')
  const inspectorPort = await freePort(0)
  const { url, stop } = await startDevServer({
    port: 0,
    inspectorPort,
    dataPath: data.path,
    args: ['--env-file', variables],
    stdio: ['ignore', log, log],
  })
  const operator = new Api('operator', url, data.adminToken())
  return {
    dataPath: data.path,
    inspectorPort,
    stop,
    async newWorkspace() {
      const { body } = await operator.send<{ api_key: string }>('POST', '/api/workspaces', { name: 'Benchmark' })
      const api = new Api('Tagbook', url, body.api_key)
      await api.createTags(TAGS.map((tag) => tag.name))
      return api
    },
    longestCall(route) {
      const lines = readFileSync(logPath, 'utf8').split('\n')
      const line = lines.findLast((each) => each.includes(`"route":"${route}"`))
      return line && JSON.parse(line).db.longest_ms
    },
  }
}
