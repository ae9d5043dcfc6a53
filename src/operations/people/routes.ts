import { Contact } from '../../crm/contacts/schemas'
import {
  CopyOrder,
  Member,
  MemberUpdate,
  NewMember,
  NewSignInLink,
  SignInLink,
  User,
  UserQuery,
  UserUpdate,
} from '../../directory/users/schemas'
import { enterOther } from '../../http/auth'
import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { PageQuery, pageOf } from '../../platform/pages'
import { IdParams } from '../../platform/schemas'
import { copyContact } from './copy'
import { MAX_NAMED_KEYS } from './limits'
import { getMember, inviteMember, listMembers, listUsers, removeMember, updateMember, updateUser } from './service'
import { createSignInLink } from './sign-in'

const tags = ['People']
const REMAINING_KEYS = 'X-Remaining-Key-Ids'

const list = operation('admin', {
  method: 'get',
  path: '/api/members',
  operationId: 'listMembers',
  tags,
  summary: "List the workspace's members",
  request: { query: PageQuery },
  responses: { 200: json(pageOf(Member), 'The members, by address.') },
})

const invite = operation(
  'admin',
  {
    method: 'post',
    path: '/api/members',
    operationId: 'inviteMember',
    tags,
    summary: 'Invite someone',
    request: { body: jsonBody(NewMember) },
    responses: { 201: json(Member, 'The member, who gets a welcome mail.') },
  },
  { inDirectory: true, recover: getMember },
)

const update = operation(
  'admin',
  {
    method: 'patch',
    path: '/api/members/{id}',
    operationId: 'updateMember',
    tags,
    summary: "Change a member's role, or deactivate them",
    description: 'It holds from their next request on. The last admin must stay one.',
    request: { params: IdParams, body: jsonBody(MemberUpdate) },
    responses: { 200: json(Member, 'The member.') },
  },
  { inDirectory: true },
)

const remove = operation(
  'admin',
  {
    method: 'delete',
    path: '/api/members/{id}',
    operationId: 'removeMember',
    tags,
    summary: 'Remove a member',
    request: { params: IdParams },
    responses: {
      204: {
        description: 'They are a member no more. The keys that they have made work on until they are revoked.',
        headers: {
          [REMAINING_KEYS]: {
            description: `The ids of up to ${MAX_NAMED_KEYS} of those keys, separated by commas. The audit event has all.`,
            schema: { type: 'string' },
          },
        },
      },
    },
  },
  { inDirectory: true },
)

const users = operation('operator', {
  method: 'get',
  path: '/api/users',
  operationId: 'listUsers',
  tags,
  summary: 'List all users',
  request: { query: UserQuery },
  responses: { 200: json(pageOf(User), 'The users, by address.') },
})

const change = operation('operator', {
  method: 'patch',
  path: '/api/users/{id}',
  operationId: 'updateUser',
  tags,
  summary: "Change a user's instance-wide role, or deactivate them everywhere",
  request: { params: IdParams, body: jsonBody(UserUpdate) },
  responses: { 200: json(User, 'The user.') },
})

const link = operation('operator', {
  method: 'post',
  path: '/api/sign-in-links',
  operationId: 'createSignInLink',
  tags,
  summary: 'Get a sign-in link for a user',
  request: { body: jsonBody(NewSignInLink) },
  responses: { 201: json(SignInLink, 'The link.') },
})

const copy = operation('viewer', {
  method: 'post',
  path: '/api/contacts/{id}/copy',
  operationId: 'copyContact',
  tags,
  summary: 'Copy a contact to another workspace',
  description:
    'For the operator, and for a signed-in user who is at least a member there. A key or JWT has one workspace only.',
  request: { params: IdParams, body: jsonBody(CopyOrder) },
  responses: { 201: json(Contact, 'The copy.') },
})

export const peopleRoutes = router()
  .openapi(list, async (c) => c.json(await listMembers(c.var.scope, c.req.valid('query')), 200))
  .openapi(invite, async (c) => c.json(await inviteMember(c.var.scope, c.req.valid('json')), 201))
  .openapi(update, async (c) =>
    c.json(await updateMember(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    const keyIds = await removeMember(c.var.scope, c.req.valid('param').id)
    if (keyIds.length > 0) c.header(REMAINING_KEYS, keyIds.slice(0, MAX_NAMED_KEYS).join(','))
    return c.body(null, 204)
  })
  .openapi(users, async (c) => c.json(await listUsers(c.var.storage, c.req.valid('query')), 200))
  .openapi(change, async (c) =>
    c.json(await updateUser(c.var.storage, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(link, async (c) => c.json(await createSignInLink(c.var.storage, c.req.valid('json')), 201))
  .openapi(copy, async (c) => {
    const target = await enterOther(c, c.req.valid('json').workspace_id, 'member')
    return c.json(await copyContact(c.var.scope, c.req.valid('param').id, target), 201)
  })
