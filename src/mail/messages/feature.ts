import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { messageRoutes } from './routes'
import * as tables from './tables'

export const messages = {
  routes: messageRoutes,
  tables: [{ table: tables.messages, kind: 'lasting' }],
  events: EVENTS,
} satisfies Feature
