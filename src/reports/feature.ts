import type { Feature } from '../book/feature'
import { scheduleSizes } from '../crm/segments/repository'
import { reportRoutes } from './routes'
import { makeSnapshotDue } from './segments/repository'
import { takeSnapshots } from './segments/snapshots'
import * as tables from './tables'

export const reports = {
  routes: reportRoutes,
  tables: [{ table: tables.segmentSizes, kind: 'lasting' }],
  databaseChores: [takeSnapshots],
  // A backup of an earlier release has segments, and no schedule for them.
  afterRestore: scheduleSizes,
  withNewZone: async (scope) => [makeSnapshotDue(scope)],
} satisfies Feature
