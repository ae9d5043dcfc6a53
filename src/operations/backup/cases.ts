export const cases = {
  restoreWorkspace: ['operator', { file: ':backup', query: { workspace_id: ':copy' } }],
  downloadBackup: ['admin', {}],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':backup'))
    Object.assign(ids, { ':backup': (await ws.get('/api/backup')).body, ':copy': crypto.randomUUID() })
}
