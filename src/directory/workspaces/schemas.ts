import { z } from '@hono/zod-openapi'
import { Id, ignored, Name, Time } from '../../platform/schemas'
import { MAX_SLUG_LENGTH } from '../limits'

export const Slug = z
  .string()
  .max(MAX_SLUG_LENGTH)
  .regex(/^[a-z0-9]+(-[a-z0-9]+)*$/, 'Use lower-case letters and digits, with single hyphens between')
  .openapi({ description: 'Unique among workspaces. Made from the name where none is given.', example: 'lyon-chapter' })

export const DatabaseName = z.string().openapi({ description: 'A D1 binding: `DB`, `DB_1`, ...', example: 'DB' })

export const NewWorkspace = z
  .strictObject({
    name: Name.openapi({ example: 'Lyon chapter' }),
    slug: Slug.optional(),
    database: DatabaseName.optional(),
  })
  .openapi('NewWorkspace')

export const WorkspaceUpdate = z
  .strictObject({
    ...NewWorkspace.omit({ database: true }).partial().shape,
    ...ignored('id', 'status', 'database', 'created_at'),
  })
  .openapi('WorkspaceUpdate')

export const Workspace = z
  .object({
    id: Id,
    name: z.string().openapi({ example: 'Lyon chapter' }),
    slug: Slug,
    status: z
      .enum(['active', 'moving', 'restoring', 'deleting'])
      .openapi({ description: 'Other than `active` until that has finished.' }),
    database: DatabaseName,
    created_at: Time,
  })
  .openapi('Workspace')

export const CreatedWorkspace = z
  .object({ ...Workspace.shape, api_key: z.string().openapi({ description: 'An admin key. It is shown this once.' }) })
  .openapi('CreatedWorkspace')

export const Move = z.strictObject({ database: DatabaseName }).openapi('Move')

export const DatabaseUse = z
  .object({ name: DatabaseName, bytes: z.int(), workspaces: z.int(), contacts: z.int() })
  .openapi('DatabaseUse')

export type DatabaseUse = z.infer<typeof DatabaseUse>
export type NewWorkspace = z.infer<typeof NewWorkspace>
export type WorkspaceUpdate = z.infer<typeof WorkspaceUpdate>
export type Workspace = z.infer<typeof Workspace>
export type CreatedWorkspace = z.infer<typeof CreatedWorkspace>
