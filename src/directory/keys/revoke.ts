import { type Scope, WorkspaceGone } from '../../book/scope'
import { retryOnRace } from '../../platform/db/retry'
import { DIRECTORY, type Place } from '../../platform/db/storage'
import { TagbookError } from '../../platform/errors'
import { findWorkspace } from '../workspaces/repository'
import { deleteKey } from './repository'
import { insertTombstone, writeTombstone } from './tombstone-repository'

/** Where a move gets in between, the tombstone is written again at the new place. */
export function revokeKey(scope: Scope, id: string): Promise<void> {
  let attempts = 0
  return retryOnRace(async () => {
    if (attempts++ === 0) return revokeAt(scope, scope.place, id)
    const workspace = await findWorkspace(scope.storage.directory, 'id', scope.workspaceId)
    if (workspace?.number !== scope.book) throw new WorkspaceGone()
    return revokeAt(scope.at(workspace.database), workspace, id)
  })
}

async function revokeAt(scope: Scope, { database, epoch }: Place, id: string): Promise<void> {
  if (database === DIRECTORY) return deleteKey(scope, id, epoch, [insertTombstone(scope, id)])
  try {
    await writeTombstone(scope, id)
  } catch (error) {
    if (!(error instanceof TagbookError)) throw error
    // The key could still make other keys while its book is out of reach. The outbox brings the tombstone later.
    await deleteKey(scope, id, epoch)
    throw new TagbookError(
      'UNAVAILABLE',
      "The key is revoked, but the workspace's database is out of reach, and may accept it for up to 10 minutes. Repeat this request until it answers 204 or 404.",
    )
  }
  await deleteKey(scope, id, epoch)
}
