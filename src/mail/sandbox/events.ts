import { declareEvents } from '../../book/events'

export const { EVENTS, recordEventFrom } = declareEvents(['sandbox.cleared'])
