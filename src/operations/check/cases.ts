export const cases = {
  checkWorkspace: ['admin', { body: { mode: 'rebuild' } }],
}
