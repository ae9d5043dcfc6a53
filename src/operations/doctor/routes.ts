import { json } from '../../http/errors'
import { operation, router } from '../../http/operation'
import { examineDatabase } from './database'
import { DatabaseDiagnosis, DatabaseParams, Diagnosis, DoctorQuery } from './schemas'
import { examineDeployment } from './service'

const tags = ['Service']

const deployment = operation('operator', {
  method: 'get',
  path: '/api/doctor',
  operationId: 'examineDeployment',
  tags,
  summary: 'Check the bindings, the settings and the cron trigger',
  request: { query: DoctorQuery },
  responses: { 200: json(Diagnosis, 'The findings, faults included.') },
})

const database = operation('operator', {
  method: 'get',
  path: '/api/doctor/databases/{name}',
  operationId: 'examineDatabase',
  tags,
  summary: "Check a database's migrations, SQL functions and search index",
  description: 'It stores nothing: what it writes is undone in the same transaction.',
  request: { params: DatabaseParams },
  responses: { 200: json(DatabaseDiagnosis, 'The findings, faults included.') },
})

export const doctorRoutes = router()
  .openapi(deployment, async (c) =>
    c.json(await examineDeployment(c.var.storage, c.req.valid('query').just_deployed === 'true'), 200),
  )
  .openapi(database, async (c) =>
    c.json({ findings: await examineDatabase(c.var.storage, c.req.valid('param').name) }, 200),
  )
