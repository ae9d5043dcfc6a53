import { z } from '@hono/zod-openapi'
import { PageQuery } from '../../platform/pages'
import { Email, Id, ignored, Time } from '../../platform/schemas'
import { Role } from '../keys/schemas'

export const NewMember = z.strictObject({ email: Email, role: Role }).openapi('NewMember')

export const MemberUpdate = z
  .strictObject({
    role: Role.optional(),
    is_active: z.boolean().optional(),
    ...ignored('id', 'email', 'key_ids', 'created_at'),
  })
  .openapi('MemberUpdate')

const PERSON = { id: Id, email: z.string(), role: Role, is_active: z.boolean(), created_at: Time }

export const Member = z
  .object({
    ...PERSON,
    key_ids: z.array(Id).openapi({
      description: 'The keys that they have made, or that were made with those. These work on after they have left.',
    }),
  })
  .openapi('Member')

const InstanceRole = Role.nullable().openapi({
  description: 'Holds in every workspace, where the user has no higher one.',
})

const Rights = z.object({
  can_create_workspaces: z.boolean().openapi({
    description: 'They may create workspaces in the console, and rename those of which they are an admin.',
  }),
  can_share_fields: z.boolean().openapi({ description: 'They may define fields for every workspace in the console.' }),
})

export const UserQuery = PageQuery.extend({ email: Email.optional() })

export const User = z.object({ ...PERSON, role: InstanceRole, ...Rights.shape }).openapi('User')

export const UserUpdate = z
  .strictObject({
    ...MemberUpdate.omit({ key_ids: true }).shape,
    role: InstanceRole.optional(),
    ...Rights.partial().shape,
  })
  .openapi('UserUpdate')

export const NewSignInLink = z
  .strictObject({
    email: Email,
    role: Role.optional().openapi({
      description: 'Also gives the user this role in every workspace, and creates them if need be.',
    }),
    ...Rights.partial().shape,
  })
  .openapi('NewSignInLink')

export const SignInLink = z
  .object({ url: z.string().openapi({ description: 'It works once.' }), expires_at: Time })
  .openapi('SignInLink')

export const CopyOrder = z
  .strictObject({ workspace_id: Id.openapi({ description: 'Where the copy goes.' }) })
  .openapi('CopyOrder')

export type NewMember = z.infer<typeof NewMember>
export type MemberUpdate = z.infer<typeof MemberUpdate>
export type Member = z.infer<typeof Member>
export type UserQuery = z.infer<typeof UserQuery>
export type User = z.infer<typeof User>
export type UserUpdate = z.infer<typeof UserUpdate>
export type NewSignInLink = z.infer<typeof NewSignInLink>
export type SignInLink = z.infer<typeof SignInLink>
