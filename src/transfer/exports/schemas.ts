import { z } from '@hono/zod-openapi'
import { Filter, FilterQuery, QueryList } from '../../crm/contacts/filter/schemas'
import { MAX_CONDITION_LENGTH } from '../../crm/contacts/limits'
import { MAX_CHOSEN_COLUMNS } from '../../crm/limits'
import { SomeTagIds } from '../../crm/tags/schemas'
import { Count, Filename } from '../../platform/files/schemas'
import { Id, Time, text } from '../../platform/schemas'

const FormatName = z.enum(['csv', 'ndjson', 'vcf', 'xlsx'])

export const ExportQuery = FilterQuery.extend({
  format: FormatName.default('csv'),
  columns: QueryList.pipe(z.array(text(MAX_CONDITION_LENGTH)).max(MAX_CHOSEN_COLUMNS))
    .optional()
    .openapi({
      type: 'array',
      items: { type: 'string' },
      description:
        'For `csv` and `xlsx`: only these fields, in this order, under their labels. A defined field goes by its key.',
    }),
})

export const NewExport = z
  .strictObject({
    tagIds: SomeTagIds.optional().openapi({ description: 'Short for `filter.tag_ids`.' }),
    filter: Filter.optional(),
    format: FormatName.default('csv'),
    filename: Filename.optional(),
  })
  .refine(({ tagIds, filter }) => !(tagIds && filter?.tag_ids), {
    path: ['tagIds'],
    message: 'Give tagIds or filter.tag_ids, not both',
  })
  .openapi('NewExport')

export const Export = z
  .object({
    id: Id,
    filename: z.string(),
    format: FormatName,
    status: z.enum(['processing', 'completed', 'failed', 'cancelled']),
    failure: z.string().nullable().openapi({ description: 'Why it failed.' }),
    filter: Filter,
    total_rows: Count.openapi({
      description: 'The contacts that matched at the start; once completed, those in the file.',
    }),
    processed_rows: Count,
    bytes: Count,
    created_at: Time,
    completed_at: Time.nullable(),
    expires_at: Time.nullable().openapi({ description: 'When the export and its file are deleted.' }),
  })
  .openapi('Export')

export type FormatName = z.infer<typeof FormatName>
export type ExportQuery = z.infer<typeof ExportQuery>
export type NewExport = z.infer<typeof NewExport>
export type Export = z.infer<typeof Export>
