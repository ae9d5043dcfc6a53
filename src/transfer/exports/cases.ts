import { filter } from '../../../test/harness/case-parts'
import { LOST_JOBS } from '../../../test/harness/client'

export const cases = {
  streamExport: ['viewer', {}, { query: filter() }],
  createExport: ['member', { body: { tagIds: [':tag'] } }, { body: { filter: filter() } }],
  listExports: ['viewer', {}],
  getExport: ['viewer', { path: [':export'] }],
  cancelExport: ['member', { path: [':export'] }],
  deleteExport: ['member', { path: [':export'] }],
  downloadExport: ['viewer', { path: [':export'] }],
}

export async function furnish({ ws, ids, path, operationId }) {
  if (!path.startsWith('/api/exports')) return
  const isCancelled = operationId === 'cancelExport'
  ids[':export'] = (await ws.with(isCancelled ? { JOBS: LOST_JOBS } : {}).post('/api/exports', {})).body.id
  if (isCancelled) await ws.post(`/api/exports/${ids[':export']}/cancel`)
  await ws.ended(`/api/exports/${ids[':export']}`)
}

export const fill = async (ws) => ws.ended(`/api/exports/${(await ws.post('/api/exports', {})).body.id}`)
