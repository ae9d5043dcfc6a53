import { env } from 'cloudflare:workers'
import { forgetHeld } from '../../src/book/index/held'

/** As if so many contacts had come and gone. From 2,048 on a book has columns, and from 65,536 on the isolate holds them. */
export function skipKeys({ id }, count = 100_000) {
  return env.DB.prepare('UPDATE books SET last_contact_key = last_contact_key + ? WHERE workspace_id = ?')
    .bind(count, id)
    .run()
}

/** Has the columns catch up now, however few contacts have changed. */
export async function pack(ws) {
  await env.DB.prepare(
    'UPDATE books SET needs_packing = 1 WHERE workspace_id = ? AND last_contact_key & 0xffffffff >= 2048',
  )
    .bind(ws.id)
    .run()
  await ws.count()
}

/** The next request finds the isolate holding nothing of the workspace. */
export function freshIsolate({ id }) {
  forgetHeld(id)
}

export const NO_KV = { get: () => Promise.reject(new Error('KV GET failed')), put: async () => {} }

export const is = (field, operator, value) => ({ field, operator, value })

/** A query of these conditions. */
export const where = (...conditions) => ({ rules: JSON.stringify({ match: 'all', conditions }) })
