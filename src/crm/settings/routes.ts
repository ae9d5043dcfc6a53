import { json } from '../../http/errors'
import { jsonBody, operation, router } from '../../http/operation'
import { Settings, SettingsUpdate } from './schemas'
import { getSettings, updateSettings } from './service'

const tags = ['Settings']

const get = operation('admin', {
  method: 'get',
  path: '/api/settings',
  operationId: 'getSettings',
  tags,
  summary: "Get the workspace's settings",
  responses: { 200: json(Settings, 'The settings, without their secrets.') },
})

const update = operation(
  'admin',
  {
    method: 'put',
    path: '/api/settings',
    operationId: 'updateSettings',
    tags,
    summary: "Change the workspace's settings",
    description: 'A setting that is left out stays as it is.',
    request: { body: jsonBody(SettingsUpdate) },
    responses: { 200: json(Settings, 'The settings, without their secrets.') },
  },
  { isOneCommit: true, recover: getSettings },
)

export const settingsRoutes = router()
  .openapi(get, async (c) => c.json(await getSettings(c.var.scope), 200))
  .openapi(update, async (c) => c.json(await updateSettings(c.var.scope, c.req.valid('json')), 200))
