import { expect } from 'vitest'
import { INLINE_JOBS } from './client'

/** Runs a script to its end, and gives the run. */
export async function runScript(ws, { id }, body = {}) {
  const started = await ws.with({ JOBS: INLINE_JOBS }).post(`/api/scripts/${id}/runs`, body)
  expect(started.status, started.body.message).toBe(202)
  return (await ws.get(`/api/scripts/${id}/runs/${started.body.id}`)).body
}

export async function runCode(ws, code, body) {
  return runScript(ws, await ws.create('/api/scripts', { name: 'Script', code }), body)
}
