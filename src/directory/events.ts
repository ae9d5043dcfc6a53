import { declareEvents } from '../book/events'

export const { EVENTS, recordEvent, recordEventFrom } = declareEvents([
  'workspace.created',
  'workspace.updated',
  'key.created',
  'key.revoked',
  'member.created',
  'member.updated',
  'member.deleted',
])
