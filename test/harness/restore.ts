import { expect } from 'vitest'
import { operator } from './client'

/** Deletes a workspace and brings it back from a backup. */
export async function restoreFrom(ws, backup) {
  await operator.delete(`/api/workspaces/${ws.id}`)
  expect((await operator.upload(backup, {}, '/api/workspaces/restore')).status).toBe(200)
}

/** The same, losing what `meanwhile` has done. */
export async function backUpAndRestore(ws, meanwhile) {
  const backup = (await ws.get('/api/backup')).body
  await meanwhile()
  await restoreFrom(ws, backup)
}
