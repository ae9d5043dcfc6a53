import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'
import { QueryBoolean } from '../../platform/schemas'
import { MAX_LISTED_FAILURES } from './limits'

export const OptOutUpload = z.strictObject({
  dry_run: QueryBoolean.default(false).openapi({ description: '`true` reads the file and stores nothing.' }),
})

export const OptOutImport = z
  .object({
    total_rows: Count,
    opted_out_rows: Count.openapi({ description: 'Those that name an opt-out, new or known.' }),
    failed_rows: Count,
    errors: z
      .array(z.object({ line: z.int(), message: z.string() }))
      .openapi({ description: `The first ${MAX_LISTED_FAILURES} of the failed rows.` }),
  })
  .openapi('OptOutImport')

export type OptOutUpload = z.infer<typeof OptOutUpload>
export type OptOutImport = z.infer<typeof OptOutImport>
