import { NameQuery } from '../crm/name-query'
import { json } from '../http/errors'
import { fromNote } from '../http/idempotency'
import { asPut, jsonBody, operation, router } from '../http/operation'
import { PageQuery, pageOf } from '../platform/pages'
import { IdParams } from '../platform/schemas'
import { NewRun, Run, RunParams, RunSummary, StartedRun } from './runs/schemas'
import { getRun, listRuns, startRun } from './runs/service'
import { NewScript, Script, ScriptUpdate } from './schemas'
import { createScript, deleteScript, getScript, listScripts, updateScript } from './service'

const tags = ['Scripts']
const NEEDS_SETTING = 'It is a 403 unless the operator has set `SCRIPTS=on`.'

const list = operation('admin', {
  method: 'get',
  path: '/api/scripts',
  operationId: 'listScripts',
  tags,
  summary: 'List scripts',
  request: { query: NameQuery },
  responses: { 200: json(pageOf(Script), 'The scripts, newest first.') },
})

const create = operation(
  'admin',
  {
    method: 'post',
    path: '/api/scripts',
    operationId: 'createScript',
    tags,
    summary: 'Create a script',
    description: `A fault in the code shows when it runs. ${NEEDS_SETTING}`,
    request: { body: jsonBody(NewScript) },
    responses: { 201: json(Script, 'The script.') },
  },
  { recover: getScript },
)

const get = operation('admin', {
  method: 'get',
  path: '/api/scripts/{id}',
  operationId: 'getScript',
  tags,
  summary: 'Get a script',
  request: { params: IdParams },
  responses: { 200: json(Script, 'The script.') },
})

const update = operation('admin', {
  method: 'patch',
  path: '/api/scripts/{id}',
  operationId: 'updateScript',
  tags,
  summary: 'Update a script',
  request: { params: IdParams, body: jsonBody(ScriptUpdate) },
  responses: { 200: json(Script, 'The script.') },
})

const remove = operation('admin', {
  method: 'delete',
  path: '/api/scripts/{id}',
  operationId: 'deleteScript',
  tags,
  summary: 'Delete a script',
  request: { params: IdParams },
  responses: { 204: { description: 'The script and its runs are gone. One that is running stops within seconds.' } },
})

const start = operation(
  'admin',
  {
    method: 'post',
    path: '/api/scripts/{id}/runs',
    operationId: 'runScript',
    tags,
    summary: 'Run a script',
    description: `While its last run of the same kind is still going, this is a 409. ${NEEDS_SETTING}`,
    request: { params: IdParams, body: { ...jsonBody(NewRun), required: false } },
    responses: { 202: json(StartedRun, 'The run. Get it until it is no longer `running`.') },
  },
  { recover: fromNote },
)

const history = operation('admin', {
  method: 'get',
  path: '/api/scripts/{id}/runs',
  operationId: 'listScriptRuns',
  tags,
  summary: "List a script's runs",
  request: { params: IdParams, query: PageQuery },
  responses: { 200: json(pageOf(RunSummary), 'The runs, newest first, without their logs.') },
})

const run = operation('admin', {
  method: 'get',
  path: '/api/scripts/{id}/runs/{runId}',
  operationId: 'getScriptRun',
  tags,
  summary: 'Get a run of a script',
  request: { params: RunParams },
  responses: { 200: json(Run, 'The run, with its log and changes so far.') },
})

export const scriptRoutes = router()
  .openapi(list, async (c) => c.json(await listScripts(c.var.scope, c.req.valid('query')), 200))
  .openapi(create, async (c) => c.json(await createScript(c.var.scope, c.req.valid('json')), 201))
  .openapi(get, async (c) => c.json(await getScript(c.var.scope, c.req.valid('param').id), 200))
  .openapi(update, async (c) =>
    c.json(await updateScript(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(asPut(update, 'putScript'), async (c) =>
    c.json(await updateScript(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 200),
  )
  .openapi(remove, async (c) => {
    await deleteScript(c.var.scope, c.req.valid('param').id)
    return c.body(null, 204)
  })
  .openapi(start, async (c) => c.json(await startRun(c.var.scope, c.req.valid('param').id, c.req.valid('json')), 202))
  .openapi(history, async (c) =>
    c.json(await listRuns(c.var.scope, c.req.valid('param').id, c.req.valid('query')), 200),
  )
  .openapi(run, async (c) => {
    const { id, runId } = c.req.valid('param')
    return c.json(await getRun(c.var.scope, id, runId), 200)
  })
