import type { Feature } from '../../book/feature'
import { EVENTS } from './events'
import { handOverMessages } from './repository'
import { messageRoutes } from './routes'
import * as tables from './tables'

export const messages = {
  routes: messageRoutes,
  tables: [{ table: tables.messages, kind: 'lasting', merge: handOverMessages }],
  events: EVENTS,
} satisfies Feature
