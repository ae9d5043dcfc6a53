import { z } from '@hono/zod-openapi'
import { Actor } from '../../book/actor'
import { Sequence } from '../../book/key-range'
import { Role } from '../../directory/keys/schemas'
import { DatabaseName, Slug, Workspace } from '../../directory/workspaces/schemas'
import { Email, Id, Name, QueryBoolean } from '../../platform/schemas'
import { parseJson } from '../../platform/text/json'

export const BackupQuery = z.strictObject({
  cursor: z.string().optional().openapi({ description: 'The `next` of the last whole line, to go on after it.' }),
})

export const RestoreQuery = z.strictObject({
  database: DatabaseName.optional(),
  workspace_id: Id.optional().openapi({
    description: 'Restores a copy under this new id, without the keys and members.',
  }),
  slug: Slug.optional().openapi({ description: 'In place of the one in the backup.' }),
  more: QueryBoolean.default(false).openapi({ description: '`true` where further parts of the file will follow.' }),
})

export const Header = z.object({
  backup: Id,
  line: z.literal(0),
  format: z.int(),
  migration: z.string(),
  created_at: z.string().optional(),
  workspace: z.object({ id: Id, name: Name, slug: Slug, created_at: z.int() }),
  keys: z.array(
    z.object({
      id: Id,
      name: Name,
      role: Role,
      hash: z.string(),
      prefix: z.string(),
      created_at: z.int(),
      created_by: z
        .string()
        .refine((json) => Actor.safeParse(parseJson(json)).success)
        .nullish(),
    }),
  ),
  members: z.array(z.object({ id: Id, email: Email, role: Role, is_active: z.int(), created_at: z.int() })).default([]),
})

export const RestoredWorkspace = z
  .object({
    ...Workspace.shape,
    warnings: z.array(z.string()).openapi({ description: 'What to see to before the workspace is used again.' }),
  })
  .openapi('RestoredWorkspace')

export const End = z.object({ end: z.object({ last_contact: Sequence, last_tag: Sequence }) })

export type RestoreQuery = z.infer<typeof RestoreQuery>
export type RestoredWorkspace = z.infer<typeof RestoredWorkspace>
export type Header = z.infer<typeof Header>
