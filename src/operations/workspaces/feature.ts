import type { Feature } from '../../book/feature'
import { EVENTS } from '../../directory/events'
import { tendWorkspaces } from './move'
import { workspaceRoutes } from './routes'

export const workspaces = {
  routes: workspaceRoutes,
  events: EVENTS,
  chores: [tendWorkspaces],
} satisfies Feature
