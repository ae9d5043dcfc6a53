import type { Feature } from '../../book/feature'
import { intakeRoutes } from './routes'
import * as tables from './tables'

export const tally = {
  routes: intakeRoutes,
  tables: [{ table: tables.submissions, kind: 'lasting' }],
} satisfies Feature
