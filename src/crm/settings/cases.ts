export const cases = {
  getSettings: ['admin', {}],
  updateSettings: ['admin', { body: { gravatar: true } }],
}

export const fill = (ws) => ws.put('/api/settings', { notices: { weekly_digest: true } })
