export const cases = {
  exportOptOuts: ['viewer', {}],
  importOptOuts: ['member', { file: 'email,reason\nsame@example.com,\ngone@example.com,bounced' }],
}
