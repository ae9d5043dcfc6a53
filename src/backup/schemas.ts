import { z } from '@hono/zod-openapi'
import { Sequence } from '../book/key-range'
import { Role } from '../keys/schemas'
import { Email, Id, Name, QueryBoolean } from '../schemas'
import { DatabaseName, Slug } from '../workspaces/schemas'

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
  workspace: z.object({ id: Id, name: Name, slug: Slug, created_at: z.int() }),
  keys: z.array(
    z.object({ id: Id, name: Name, role: Role, hash: z.string(), prefix: z.string(), created_at: z.int() }),
  ),
  members: z.array(z.object({ id: Id, email: Email, role: Role, is_active: z.int(), created_at: z.int() })).default([]),
})

export const End = z.object({ end: z.object({ last_contact: Sequence, last_tag: Sequence }) })

export type RestoreQuery = z.infer<typeof RestoreQuery>
export type Header = z.infer<typeof Header>
