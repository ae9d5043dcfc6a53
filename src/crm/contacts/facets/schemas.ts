import { z } from '@hono/zod-openapi'
import { Count } from '../../../platform/files/schemas'
import { text } from '../../../platform/schemas'
import { FilterQuery, QueryList } from '../filter/schemas'
import { MAX_CONDITION_LENGTH, MAX_FACETS } from '../limits'

export const FacetsQuery = FilterQuery.extend({
  by: QueryList.pipe(z.array(text(MAX_CONDITION_LENGTH)).max(MAX_FACETS, `Name at most ${MAX_FACETS}`)).openapi({
    type: 'array',
    items: { type: 'string' },
    minItems: 1,
    maxItems: MAX_FACETS,
    description: "`tag`, `stage`, `consent.` and a category's key, or a select, multi_select or boolean field.",
    example: ['tag', 'stage'],
  }),
})

const Facet = z
  .array(
    z.object({
      value: z.union([z.string(), z.boolean(), z.null()]).openapi({
        description: "A tag's id, a stage's name, a consent status or the field's value. Null stands for none.",
      }),
      count: Count,
    }),
  )
  .openapi({ description: 'Largest first, with no zeros.' })

export const Facets = z
  .object({ total: Count, facets: z.record(z.string(), Facet).openapi({ description: 'By the names in `by`.' }) })
  .openapi('Facets')

export type FacetsQuery = z.infer<typeof FacetsQuery>
export type Facet = z.infer<typeof Facet>
export type Facets = z.infer<typeof Facets>
