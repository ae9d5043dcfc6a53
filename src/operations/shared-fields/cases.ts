export const cases = {
  getSharedFields: ['operator', {}],
  // A field would reach the workspaces of every other case. workspaces.test.ts has the faults of a real change.
  replaceSharedFields: ['operator', { body: { fields: [] } }],
}
