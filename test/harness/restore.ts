import { expect } from 'vitest'
import { ADMIN_TOKEN, Client, NO_FAULTS, operator, TWO_DATABASES } from './client'

/** Deletes a workspace and brings it back from a backup. */
export async function restoreFrom(ws, backup) {
  await operator.with(TWO_DATABASES).delete(`/api/workspaces/${ws.id}`)
  expect((await restore(backup)).status).toBe(200)
}

/** The same, losing what `meanwhile` has done. */
export async function backUpAndRestore(ws, meanwhile) {
  const backup = (await ws.get('/api/backup')).body
  await meanwhile()
  await restoreFrom(ws, backup)
}

export const restore = (file, query) => operator.with(TWO_DATABASES).upload(file, query, '/api/workspaces/restore')
export const linesOf = async (ws, query) => (await ws.get('/api/backup', query)).body.split(/(?<=\n)/)
export const actingIn = (id) => new Client(ADMIN_TOKEN, { headers: { 'X-Workspace-Id': id } })

export async function copyOf(lines) {
  const workspace_id = crypto.randomUUID()
  const { status, body } = await restore(lines.join(''), { workspace_id })
  expect(status, body.message).toBe(200)
  expect(await actingIn(workspace_id).faults()).toEqual(NO_FAULTS)
  return actingIn(workspace_id)
}
