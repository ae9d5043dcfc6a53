import type { Context } from 'hono'
import { Target } from '../crm/contacts/bulk/schemas'
import { NameQuery } from '../crm/name-query'
import { enterOther } from '../http/auth'
import type { AppEnv } from '../http/context'
import { json } from '../http/errors'
import { looseInput, looseOutput } from '../http/loose-rules'
import { asPut, jsonBody, operation, router } from '../http/operation'
import { PageQuery, pageOf } from '../platform/pages'
import { IdParams } from '../platform/schemas'
import { Clock, ClockMove } from './clock/schemas'
import { getClock, moveClock, resetClock } from './clock/service'
import { AutomationDryRun } from './dry-run/schemas'
import { dryRun } from './dry-run/service'
import { DryRunOrder, Enrolling, Enrolment, EnrolmentQuery, EnrolOrder, Unenrolled } from './enrolments/schemas'
import { enrol, listEnrolments, listEnrolmentsOf, unenrol } from './enrolments/service'
import type { Enter } from './needs'
import { Automation, AutomationDetails, AutomationUpdate, NewAutomation, SavedAutomation } from './schemas'
import {
  createAutomation,
  deleteAutomation,
  getAutomation,
  listAutomations,
  recoverAutomation,
  updateAutomation,
} from './service'

const tags = ['Automations']

const entering =
  (c: Context<AppEnv>): Enter =>
  (workspaceId) =>
    enterOther(c, workspaceId, 'member')

const list = operation('viewer', {
  method: 'get',
  path: '/api/automations',
  operationId: 'listAutomations',
  tags,
  summary: 'List automations',
  request: { query: NameQuery },
  responses: { 200: json(looseOutput(pageOf(Automation)), 'The automations, newest first.') },
})

const create = operation(
  'admin',
  {
    method: 'post',
    path: '/api/automations',
    operationId: 'createAutomation',
    tags,
    summary: 'Create an automation',
    description:
      "`filter` says who may enter, and `exit` who leaves early. They and a step's `if` have the shape of a segment's filter. " +
      '`exit` and `if` can also ask about the mail of a step: `{"field": "mail.2", "operator": "eq", "value": "opened"}`.',
    request: { body: jsonBody(looseInput(NewAutomation)) },
    responses: { 201: json(looseOutput(SavedAutomation), 'The automation.') },
  },
  { recover: recoverAutomation },
)

const get = operation('viewer', {
  method: 'get',
  path: '/api/automations/{id}',
  operationId: 'getAutomation',
  tags,
  summary: 'Get an automation',
  request: { params: IdParams },
  responses: { 200: json(looseOutput(AutomationDetails), 'The automation, with the number of people at each step.') },
})

const update = operation('admin', {
  method: 'patch',
  path: '/api/automations/{id}',
  operationId: 'updateAutomation',
  tags,
  summary: 'Edit, pause or resume an automation',
  description: '`steps` replaces the list. People keep their places by the ids of the steps, so send those back.',
  request: { params: IdParams, body: jsonBody(looseInput(AutomationUpdate)) },
  responses: { 200: json(looseOutput(SavedAutomation), 'The automation, and whom the change affects.') },
})

const remove = operation('admin', {
  method: 'delete',
  path: '/api/automations/{id}',
  operationId: 'deleteAutomation',
  tags,
  summary: 'Delete an automation',
  request: { params: IdParams },
  responses: { 204: { description: 'It is gone, with its enrolments. What it has done stays.' } },
})

const tryOut = operation(
  'viewer',
  {
    method: 'post',
    path: '/api/automations/{id}/dry-run',
    operationId: 'dryRunAutomation',
    tags,
    summary: 'See what an automation would do',
    description:
      'Without a body, to those for whom its trigger holds already. It writes nothing, and works while the automation is off.',
    request: { params: IdParams, body: { ...jsonBody(looseInput(DryRunOrder)), required: false } },
    responses: { 200: json(AutomationDryRun, 'How many, who, and what each step would do.') },
  },
  { onlyReads: true },
)

const enrolSome = operation(
  'member',
  {
    method: 'post',
    path: '/api/automations/{id}/enrol',
    operationId: 'enrolContacts',
    tags,
    summary: 'Enrol contacts by hand',
    request: { params: IdParams, body: jsonBody(looseInput(EnrolOrder)) },
    responses: { 202: json(Enrolling, 'They are about to enter.') },
  },
  { recover: async (_, matched) => ({ matched: Number(matched) }) },
)

const takeOut = operation('member', {
  method: 'post',
  path: '/api/automations/{id}/unenrol',
  operationId: 'unenrolContacts',
  tags,
  summary: 'Take contacts out of an automation',
  request: { params: IdParams, body: jsonBody(looseInput(Target)) },
  responses: { 200: json(Unenrolled, 'How many were in it.') },
})

const enrolments = operation('viewer', {
  method: 'get',
  path: '/api/automations/{id}/enrolments',
  operationId: 'listEnrolments',
  tags,
  summary: "List an automation's enrolments",
  request: { params: IdParams, query: EnrolmentQuery },
  responses: {
    200: json(pageOf(Enrolment), 'By status, then by step, and then by the time at which they came there.'),
  },
})

const ofContact = operation('viewer', {
  method: 'get',
  path: '/api/contacts/{id}/enrolments',
  operationId: 'listContactEnrolments',
  tags,
  summary: "List a contact's enrolments",
  request: { params: IdParams, query: PageQuery },
  responses: { 200: json(pageOf(Enrolment), 'In all automations, newest first.') },
})

const clock = operation('viewer', {
  method: 'get',
  path: '/api/sandbox/clock',
  operationId: 'getClock',
  tags,
  summary: 'Get the time by which automations go',
  responses: { 200: json(Clock, 'The clock.') },
})

const moveOn = operation(
  'admin',
  {
    method: 'post',
    path: '/api/sandbox/clock',
    operationId: 'moveClock',
    tags,
    summary: 'Move the clock on',
    description:
      'Only while mail is in the sandbox. All that falls due really happens: contacts are changed, and mail goes to the sandbox.',
    request: { body: jsonBody(ClockMove) },
    responses: { 202: json(Clock, 'It has begun to move.') },
  },
  { recover: getClock },
)

const putBack = operation('admin', {
  method: 'delete',
  path: '/api/sandbox/clock',
  operationId: 'resetClock',
  tags,
  summary: 'Put the clock back to real time',
  responses: { 204: { description: 'Waits that began in its future begin now. Nothing is undone.' } },
})

export const automationRoutes = router()
  .openapi(list, async (c) => c.json(await listAutomations(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createAutomation(c.var.scope, c.req.valid('json'), entering(c)), 201))
  .openapi(get, async (c) => c.json(await getAutomation(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateAutomation(c.var.scope, c.req.valid('param').id, c.req.valid('json'), entering(c)), 200),
  )
  .openapi(asPut(update, 'putAutomation'), async (c) =>
    c.json(await updateAutomation(c.var.scope, c.req.valid('param').id, c.req.valid('json'), entering(c)), 200),
  )
  .openapi(remove, async (c) => {
    await deleteAutomation(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(tryOut, async (c) => c.json(await dryRun(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200))
  .openapi(enrolSome, async (c) => c.json(await enrol(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 202))
  .openapi(takeOut, async (c) => c.json(await unenrol(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200))
  .openapi(enrolments, async (c) =>
    c.json(await listEnrolments(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
  .openapi(ofContact, async (c) =>
    c.json(await listEnrolmentsOf(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
  .openapi(clock, async (c) => c.json(await getClock(c.var.scope), 200))
  .openapi(moveOn, async (c) => c.json(await moveClock(c.var.scope, c.req.valid('json')), 202))
  .openapi(putBack, async (c) => {
    await resetClock(c.var.scope)
    return c.body(null, 204)
  })
