import { z } from '@hono/zod-openapi'
import { Count } from '../../platform/files/schemas'
import { Id } from '../../platform/schemas'

// Old data is taken as it is. What Tagbook cannot use of it is reported, and holds nothing else up.
const GlobalTag = z.strictObject({
  name: z.string(),
  color: z.string().nullish(),
  emoji: z.string().nullish(),
  contacts: z.array(z.strictObject({ workspace_id: z.string(), email: z.string() })).default([]),
})

export const Adoption = z
  .strictObject({
    tags: z.array(GlobalTag),
    default_workspace_id: Id.optional().openapi({
      description: 'Gets the unused tags. By default the oldest workspace.',
    }),
    dry_run: z.boolean().default(false).openapi({ description: 'Reports what would be done, and does nothing.' }),
  })
  .openapi('Adoption')

const Changes = z.object({ tags_created: Count, assignments_created: Count })

const Unmatched = z.object({
  tag: z.string(),
  workspace_id: z.string().optional(),
  email: z.string().optional(),
  reason: z.string(),
})

export const AdoptionReport = z
  .object({
    dry_run: z.boolean(),
    message: z.string(),
    ...Changes.shape,
    duplicates_merged: Count.openapi({ description: 'Entries that were another spelling of an earlier one.' }),
    workspaces: z.array(Changes.extend({ workspace_id: Id })),
    unmatched: z.array(Unmatched),
  })
  .openapi('AdoptionReport')

export type Adoption = z.infer<typeof Adoption>
export type AdoptionReport = z.infer<typeof AdoptionReport>
export type Changes = z.infer<typeof Changes>
export type Unmatched = z.infer<typeof Unmatched>
