import { z } from '@hono/zod-openapi'
import { Actor } from '../../book/actor'
import { Id, Name, Time } from '../../platform/schemas'

/** Each role can do what those before it can. */
export const ROLES = ['viewer', 'member', 'admin'] as const

export const Role = z.enum(ROLES).openapi({
  description:
    '`viewer` reads, `member` also writes contacts and tags, `admin` also sends mail and manages the workspace.',
})

export const NewKey = z.strictObject({ name: Name.openapi({ example: 'Signup form' }), role: Role }).openapi('NewKey')

export const Key = z
  .object({
    id: Id,
    name: z.string().openapi({ example: 'Signup form' }),
    role: Role,
    prefix: z.string().openapi({ description: 'How the key starts, to tell it from others.', example: 'tb_3f9a1c' }),
    created_by: z
      .union([Actor, z.null()])
      .openapi({ description: 'Who made it. Null for a key from before that was recorded.' }),
    created_at: Time,
  })
  .openapi('Key')

export const CreatedKey = z
  .object({ ...Key.shape, key: z.string().openapi({ description: 'The secret. It is shown this once.' }) })
  .openapi('CreatedKey')

export type Role = z.infer<typeof Role>
export type NewKey = z.infer<typeof NewKey>
export type Key = z.infer<typeof Key>
export type CreatedKey = z.infer<typeof CreatedKey>

export function hasRole(role: Role | undefined, needed: Role): boolean {
  return role !== undefined && ROLES.indexOf(role) >= ROLES.indexOf(needed)
}
