import { declareEvents } from '../../book/events'

export const { EVENTS, recordEventFrom } = declareEvents(['opt_outs.imported'])
