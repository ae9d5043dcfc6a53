export const cases = {
  eraseContact: ['member', { path: [':contact'] }],
  getPersonalData: ['member', { path: [':contact'] }],
}

export async function furnish({ ws, operationId }) {
  if (operationId === 'eraseContact') await ws.upload('email\nsame@example.com')
}
