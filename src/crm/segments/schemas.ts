import { z } from '@hono/zod-openapi'
import { Id, ignored, Name, Time } from '../../platform/schemas'
import { Rules } from '../contacts/filter/rule-schemas'
import { Contact } from '../contacts/schemas'

export const NewSegment = z
  .strictObject({ name: Name.openapi({ example: 'Active members' }), filter: Rules })
  .openapi('NewSegment')

export const SegmentUpdate = z
  .strictObject({ ...NewSegment.partial().shape, ...ignored('id', 'created_at', 'updated_at') })
  .openapi('SegmentUpdate')

export const Segment = z
  .object({ id: Id, name: z.string(), filter: Rules, created_at: Time, updated_at: Time })
  .openapi('Segment')

export const SegmentDraft = z.strictObject({ filter: Rules }).openapi('SegmentDraft')

export const SegmentPreview = z
  .object({ total: z.int(), sample: z.array(Contact).openapi({ description: 'The first few members.' }) })
  .openapi('SegmentPreview')

export type NewSegment = z.infer<typeof NewSegment>
export type SegmentUpdate = z.infer<typeof SegmentUpdate>
export type Segment = z.infer<typeof Segment>
export type SegmentPreview = z.infer<typeof SegmentPreview>
