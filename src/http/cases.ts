export const cases = {
  getHealth: ['public', {}],
}
