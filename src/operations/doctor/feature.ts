import type { Feature } from '../../book/feature'
import { recordCronRun } from './repository'
import { doctorRoutes } from './routes'

export const doctor = {
  routes: doctorRoutes,
  chores: [({ directory }) => recordCronRun(directory)],
} satisfies Feature
