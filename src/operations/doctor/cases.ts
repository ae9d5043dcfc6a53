export const cases = {
  examineDeployment: ['operator', {}],
  examineDatabase: ['operator', { path: ['DB'] }],
}
