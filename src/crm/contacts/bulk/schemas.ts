import { z } from '@hono/zod-openapi'
import { Id } from '../../../platform/schemas'
import { TagIds } from '../../tags/schemas'
import { Filter, isEmptyFilter } from '../filter/schemas'
import { MAX_BULK_CONTACTS, MAX_BULK_IDS } from '../limits'
import { type ContactUpsert, StageMove } from '../schemas'

// Each contact is checked later and by itself, so that a bad one fails alone.
const UncheckedContact = z.custom<z.input<typeof ContactUpsert>>().openapi({
  type: 'object',
  allOf: [{ $ref: '#/components/schemas/ContactUpdate' }],
  description: 'A contact with its `email`. An upsert does not take `if_unchanged`.',
})

export const BulkUpsert = z
  .strictObject({
    contacts: z.array(UncheckedContact).max(MAX_BULK_CONTACTS, `Send at most ${MAX_BULK_CONTACTS} contacts a call`),
  })
  .openapi('BulkUpsert')

export const BulkUpsertResult = z
  .object({
    created: z.int(),
    updated: z.int().openapi({ description: 'Contacts whose email was known, changed or not.' }),
    errors: z.array(z.object({ index: z.int(), message: z.string() })),
  })
  .openapi('BulkUpsertResult')

export const Target = z
  .strictObject({
    ids: z
      .array(Id)
      .max(MAX_BULK_IDS, `Give at most ${MAX_BULK_IDS} ids a call`)
      .optional()
      .openapi({ description: 'Ids that the workspace does not have are passed over.' }),
    filter: Filter.optional(),
    except_ids: z
      .array(Id)
      .max(MAX_BULK_IDS, `Give at most ${MAX_BULK_IDS} ids a call`)
      .optional()
      .openapi({ description: 'Contacts to leave out of the `filter`, or of `all`.' }),
    all: z.boolean().optional().openapi({ description: 'Confirms that an empty filter means every contact.' }),
  })
  .refine(({ ids, filter, all }) => !ids || !(filter || all), {
    path: ['ids'],
    message: 'Give ids alone, without filter or all',
  })
  .refine(({ ids, except_ids }) => !ids || !except_ids, {
    path: ['except_ids'],
    message: 'Give except_ids with filter or all, not with ids',
  })
  .refine(({ ids, filter, all }) => ids || all || !isEmptyFilter(filter ?? {}), {
    path: ['filter'],
    message: 'Give ids or a filter. To act on every contact, send "all": true',
  })

export const BulkDelete = Target.openapi('BulkDelete')

export const BulkTag = Target.safeExtend({
  add: TagIds.default([]).openapi({ description: 'Tag ids.' }),
  remove: TagIds.default([]).openapi({ description: 'Tag ids.' }),
})
  .refine(({ add, remove }) => add.length + remove.length > 0, {
    path: ['add'],
    message: 'Give a tag id to add or remove',
  })
  .refine(({ add, remove }) => !remove.some((id) => add.includes(id)), {
    path: ['remove'],
    message: 'A tag cannot be both added and removed',
  })
  .openapi('BulkTag')

export const BulkTagResult = z
  .object({
    matched: z.int().openapi({ description: 'Contacts selected.' }),
    added: z.int().openapi({ description: 'Assignments that were not there before.' }),
    removed: z.int().openapi({ description: 'Assignments that were there before.' }),
  })
  .openapi('BulkTagResult')

export const BulkStage = Target.safeExtend(StageMove.shape).openapi('BulkStage')

export const BulkStageResult = z
  .object({ matched: z.int(), changed: z.int().openapi({ description: 'Those that were in another stage.' }) })
  .openapi('BulkStageResult')

export type BulkStage = z.infer<typeof BulkStage>
export type BulkStageResult = z.infer<typeof BulkStageResult>
export type Target = z.infer<typeof Target>
export type BulkTag = z.infer<typeof BulkTag>
export type BulkTagResult = z.infer<typeof BulkTagResult>
