import { z } from '@hono/zod-openapi'
import { PageQuery } from '../../platform/pages'
import { Id, ignored, Name, Time, text } from '../../platform/schemas'
import { MAX_SEARCH_LENGTH, MAX_TAG_IDS } from '../limits'
import { MAX_COLOR_LENGTH, MAX_EMOJI_LENGTH } from './limits'

const Color = text(MAX_COLOR_LENGTH).nullable().openapi({ example: '#d97706' })
const Emoji = text(MAX_EMOJI_LENGTH).nullable().openapi({ example: '⭐' })

export const TagName = Name.openapi({
  description: 'Unique in the workspace, whatever its case and spacing. Accents matter.',
  example: 'vip',
})

export const NewTag = z
  .strictObject({ name: TagName, color: Color.optional(), emoji: Emoji.optional() })
  .openapi('NewTag')

const READ_ONLY = ignored('workspace_id', 'contact_count', 'created_at', 'updated_at')

export const TagUpdate = z
  .strictObject({ ...NewTag.partial().shape, ...ignored('id'), ...READ_ONLY })
  .openapi('TagUpdate')

/** A tag on a contact that is sent in: a name, or a tag as GET returned it. */
export const TagInput = z.union([TagName, z.strictObject({ id: Id.optional(), ...NewTag.shape, ...READ_ONLY })], {
  error: 'Expected the name of a tag, or a tag as GET returned it',
})

export const TagIds = z.array(Id).max(MAX_TAG_IDS, `Give at most ${MAX_TAG_IDS} tag ids`)

export const SomeTagIds = TagIds.min(1, 'Give at least one tag id')

export const TagMerge = z
  .strictObject({ source_ids: SomeTagIds.openapi({ description: 'The tags that become this one.' }) })
  .openapi('TagMerge')

export const TagQuery = PageQuery.extend({
  search: text(MAX_SEARCH_LENGTH)
    .optional()
    .openapi({ description: 'Words in the name, whatever their case or accents.' }),
  name: TagName.optional().openapi({ description: 'The tag of this name, in any spelling.' }),
})

export const TagSummary = z
  .object({ id: Id, name: z.string().openapi({ example: 'vip' }), color: Color, emoji: Emoji })
  .openapi('TagSummary')

export const Tag = z
  .object({
    ...TagSummary.shape,
    workspace_id: Id,
    contact_count: z.int().openapi({ description: 'How many contacts have the tag. Exact.', example: 1250 }),
    created_at: Time,
    updated_at: Time,
  })
  .openapi('Tag')

export type NewTag = z.infer<typeof NewTag>
export type TagUpdate = z.infer<typeof TagUpdate>
export type TagInput = z.infer<typeof TagInput>
export type TagQuery = z.infer<typeof TagQuery>
export type TagSummary = z.infer<typeof TagSummary>
export type Tag = z.infer<typeof Tag>
