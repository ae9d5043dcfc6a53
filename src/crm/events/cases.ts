export const cases = {
  listEvents: ['viewer', {}],
}
