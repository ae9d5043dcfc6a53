import type { Feature } from '../book/feature'
import { followZone } from './clock/service'
import { foreseeAutomations } from './dry-run/foresee'
import { handOverEnrolments } from './enrolments/progress-repository'
import { allEnrolmentsOf } from './enrolments/service'
import { EVENTS } from './events'
import { automationObjection } from './needs'
import { haltAfterRestore } from './repository'
import { automationRoutes } from './routes'
import { JOB, runInBackground, runnerJob, tendAutomations } from './runner/start'
import { needsRunner } from './runner/state-repository'
import * as tables from './tables'

export const automations = {
  routes: automationRoutes,
  tables: [
    { table: tables.automations, kind: 'lasting', chunk: 20 },
    { table: tables.automationSets, kind: 'lasting', chunk: 200 },
    { table: tables.enrolments, kind: 'lasting', merge: handOverEnrolments },
    // After the enrolments, so that a backup's count of them is never behind.
    { table: tables.automationRunners, kind: 'lasting' },
  ],
  events: EVENTS,
  filters: { table: 'automations', column: 'definition' },
  jobs: { [JOB]: runnerJob },
  databaseChores: [tendAutomations],
  afterWrites: { condition: needsRunner, run: runInBackground },
  objection: automationObjection,
  withNewZone: followZone,
  foresee: foreseeAutomations,
  aboutContact: allEnrolmentsOf,
  afterRestore: haltAfterRestore,
} satisfies Feature
