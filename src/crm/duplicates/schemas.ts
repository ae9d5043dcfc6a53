import { z } from '@hono/zod-openapi'
import { PageQuery, pageShape } from '../../platform/pages'
import { Id, QueryBoolean, Time } from '../../platform/schemas'
import { FilterQuery } from '../contacts/filter/schemas'
import { MAX_GROUP_SIZE, REUSE_DUPLICATES_SECONDS } from './limits'

/** The surest first. */
export const REASONS = ['mailbox', 'phone', 'name_and_company'] as const
export type Reason = (typeof REASONS)[number]

export const DuplicatesQuery = FilterQuery.extend({
  refresh: QueryBoolean.default(false).openapi({
    description: `A large workspace is compared at most once in ${REUSE_DUPLICATES_SECONDS / 60} minutes. \`true\` compares it now.`,
  }),
  ...PageQuery.shape,
})

const DuplicateGroup = z
  .object({
    contact_ids: z.array(Id).openapi({ description: `The oldest first, and at most ${MAX_GROUP_SIZE}.` }),
    reason: z
      .enum(REASONS)
      .openapi({ description: 'What they have in common. `mailbox` is one address in several spellings.' }),
  })
  .openapi('DuplicateGroup')

export const Duplicates = z.object({
  ...pageShape(DuplicateGroup),
  compared_at: Time.openapi({
    description: '`total` is of this moment. A group that has since been merged is left out of `data`.',
  }),
})

export type DuplicatesQuery = z.infer<typeof DuplicatesQuery>
export type DuplicateGroup = z.infer<typeof DuplicateGroup>
export type Duplicates = z.infer<typeof Duplicates>
