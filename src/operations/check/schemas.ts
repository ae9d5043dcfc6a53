import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'

export const CheckRequest = z
  .strictObject({
    mode: z
      .enum(['check', 'repair', 'rebuild'])
      .default('check')
      .openapi({ description: '`repair` builds again what is wrong, and `rebuild` everything.' }),
    cursor: z.string().optional().openapi({ description: 'The `nextCursor` of the call before.' }),
  })
  .openapi('CheckRequest')

export const CheckReport = z
  .object({
    faults: z.object({
      counters: Count.openapi({ description: 'Tags, or the workspace, with a wrong count.' }),
      bitmaps: Count.openapi({ description: 'Wrong blocks of 2,048 contacts, in bitmaps or columns.' }),
      search: Count.openapi({ description: 'Contacts that are wrong, missing or left over in the search index.' }),
    }),
    nextCursor: z.string().nullable().openapi({ description: 'Null once the whole workspace has been gone through.' }),
  })
  .openapi('CheckReport')

export type CheckRequest = z.infer<typeof CheckRequest>
export type CheckReport = z.infer<typeof CheckReport>
