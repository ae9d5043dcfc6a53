import { TWO_DATABASES } from '../../../test/harness/client'

export const cases = {
  listWorkspaces: ['operator', {}],
  createWorkspace: ['operator', { body: { name: 'New' } }],
  getWorkspace: ['operator', { path: [':workspace'] }],
  updateWorkspace: ['operator', { path: [':workspace'], body: { name: 'New' } }],
  deleteWorkspace: ['operator', { path: [':workspace'] }],
  moveWorkspace: ['operator', { path: [':workspace'], body: { database: 'DB_1' }, bindings: TWO_DATABASES }],
  listDatabases: ['operator', {}],
}
