import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'
import { QueryBoolean } from '../../platform/schemas'
import { UploadQuery } from '../../transfer/imports/schemas'
import { MAX_LISTED_FAILURES } from './limits'

export const OptOutUpload = z.strictObject({
  ...UploadQuery.pick({ encoding: true, delimiter: true, header_line: true }).shape,
  dry_run: QueryBoolean.default(false).openapi({ description: '`true` reads the file and stores nothing.' }),
})

export const OptOutImport = z
  .object({
    total_rows: Count,
    opted_out_rows: Count.openapi({ description: 'Those that name an opt-out, new or known.' }),
    failed_rows: Count,
    unknown_categories: z.array(z.string()).openapi({
      description:
        'Keys in the file that this workspace lacks. Those opt-outs are stored, and stop no mail until it has such a category.',
    }),
    errors: z
      .array(z.object({ line: z.int(), message: z.string() }))
      .openapi({ description: `The first ${MAX_LISTED_FAILURES} of the failed rows.` }),
  })
  .openapi('OptOutImport')

export type OptOutUpload = z.infer<typeof OptOutUpload>
export type OptOutImport = z.infer<typeof OptOutImport>
