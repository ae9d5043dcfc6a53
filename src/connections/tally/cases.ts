import { deliverToTally, EMAIL_ANSWER, submission } from '../../../test/harness/intake'

export const cases = {
  takeInTally: ['signed', { send: (ws) => deliverToTally(ws, submission('s1', EMAIL_ANSWER)) }],
}

export async function furnish({ ws, operationId }) {
  if (operationId === 'takeInTally')
    await ws.put('/api/settings', { tally: { signing_secret: 'tally secret', tags: ['new'] } })
}

export async function fill(ws) {
  await ws.put('/api/settings', { tally: { signing_secret: 'tally secret' } })
  await deliverToTally(ws, submission('s1', { ...EMAIL_ANSWER, value: 'c2@example.com' }))
}
