import type { Feature } from '../book/feature'
import { EVENTS } from './events'
import { switchOffSchedules } from './repository'
import { scriptRoutes } from './routes'
import { scriptJob } from './runs/job'
import { eraseRunTexts, expireRuns, failRunning } from './runs/repository'
import { rescheduleScripts, startDueScripts } from './schedule'
import * as tables from './tables'

export const scripts = {
  routes: scriptRoutes,
  tables: [
    { table: tables.scripts, kind: 'lasting', chunk: 100 },
    { table: tables.scriptRuns, kind: 'lasting', chunk: 100 },
  ],
  events: EVENTS,
  jobs: { script: scriptJob },
  databaseChores: [startDueScripts, expireRuns],
  withErasure: (scope) => [eraseRunTexts(scope)],
  withNewZone: rescheduleScripts,
  // A copy must not do the original's work a second time.
  afterRestore: (scope) => [
    switchOffSchedules(scope),
    failRunning(scope, 'The run was still going when the backup was taken. It is not repeated.'),
  ],
} satisfies Feature
