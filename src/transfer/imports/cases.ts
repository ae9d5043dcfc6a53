export const cases = {
  createImport: ['member', { file: 'email\nnew@example.com' }],
  confirmImport: [
    'member',
    { path: [':import'], body: { constants: { tags: [{ id: ':tag', name: 'new' }] } }, skips: ':tag' },
  ],
  dryRunImport: ['member', { path: [':import'], body: { subscribe_to: ['events'] } }],
  listImports: ['viewer', {}],
  getImport: ['viewer', { path: [':import'] }],
  cancelImport: ['member', { path: [':import'] }],
  deleteImport: ['member', { path: [':import'] }],
  downloadFailedRows: ['viewer', { path: [':import'] }],
}

export async function furnish({ ws, ids, path }) {
  if (path.startsWith('/api/imports')) ids[':import'] = (await ws.upload('email\nnew@example.com')).body.id
}

export const fill = (ws) => ws.import('email\nnot an address')
