import type { z } from '@hono/zod-openapi'
import { PageQuery } from '../platform/pages'
import { text } from '../platform/schemas'
import { MAX_SEARCH_LENGTH } from './limits'

export const NameQuery = PageQuery.extend({
  search: text(MAX_SEARCH_LENGTH)
    .optional()
    .openapi({ description: 'Words in the name, whatever their case or accents.' }),
})

export type NameQuery = z.infer<typeof NameQuery>
