export const cases = {
  getStats: ['viewer', { query: { field: 'company' } }],
}
