import { request } from './client'

export async function hmac(secret, text) {
  const bytes = typeof secret === 'string' ? new TextEncoder().encode(secret) : secret
  const key = await crypto.subtle.importKey('raw', bytes, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign'])
  return new Uint8Array(await crypto.subtle.sign('HMAC', key, new TextEncoder().encode(text)))
}

export function submission(submissionId, ...fields) {
  return {
    eventId: crypto.randomUUID(),
    eventType: 'FORM_RESPONSE',
    data: { submissionId, formId: 'wQ1', formName: 'Join us', fields },
  }
}

export const EMAIL_ANSWER = {
  key: 'question_1',
  label: 'How can we reach you?',
  type: 'INPUT_EMAIL',
  value: 'Ana@example.com',
}

export async function deliverToTally(ws, event, { secret = 'tally secret', body = JSON.stringify(event) } = {}) {
  const headers = {
    'Content-Type': 'application/json',
    'Tally-Signature': (await hmac(secret, JSON.stringify(event))).toBase64(),
  }
  return request(`/api/intake/tally/${ws.id}`, { method: 'POST', headers, body }, ws.bindings)
}
