// A move freezes the book, copies it, points the directory at the copy, and erases the original. The
// directory and the copy hold all its state, so any request or the cron trigger can go on with it.

import { type DumpPosition, readPage } from '../../book/dump'
import { bookTables } from '../../book/feature'
import { countersOf, Filling } from '../../book/fill'
import { changeStatus, eraseBook, requireFrozen, selectBook } from '../../book/lifecycle'
import type { Scope } from '../../book/scope'
import { flushOutbox } from '../../directory/outbox'
import type { WorkspaceRow } from '../../directory/tables'
import { advance, findUnfinished } from '../../directory/workspaces/repository'
import type { Workspace } from '../../directory/workspaces/schemas'
import { operatorScope, present, requireDatabase, requireUsable } from '../../directory/workspaces/service'
import { StaleRead } from '../../platform/db/failures'
import { retryOnRace } from '../../platform/db/retry'
import { only } from '../../platform/db/sql'
import type { Storage } from '../../platform/db/storage'
import { JOBS_PER_CRON_RUN } from '../../platform/limits'
import { describeError, log } from '../../platform/log'
import { MOVE_GRACE_MS } from './limits'

/** Naming the database that a workspace is still in calls its move off. */
export function moveWorkspace(storage: Storage, id: string, database: string): Promise<Workspace> {
  requireDatabase(storage, database)
  const { directory } = storage
  return retryOnRace(async () => {
    let workspace = await requireUsable(storage, id)
    if (workspace.moving_to && workspace.moving_to !== database) {
      const { moving_to: moved_from, epoch } = workspace
      workspace = await advance(directory, workspace, { moving_to: null, moved_from, epoch: epoch + 1 })
    }
    workspace = await continueMove(storage, workspace)
    if (workspace.database === database) return present(workspace)
    const started = { status: 'moving' as const, moving_to: database, epoch: workspace.epoch + 1 }
    return present(await continueMove(storage, await advance(directory, workspace, started)))
  })
}

/** For the cron trigger: empties the outbox of audit events, and goes on with unfinished moves. */
export async function tendWorkspaces(storage: Storage): Promise<void> {
  const [moving, withOutbox] = await findUnfinished(storage.directory, JOBS_PER_CRON_RUN)
  for (const workspace of withOutbox) await flushOutbox(operatorScope(storage, workspace))
  for (const workspace of moving) {
    await continueMove(storage, workspace).catch((error: unknown) =>
      log('warn', { workspace_id: workspace.id, message: 'A move is unfinished', error: describeError(error) }),
    )
  }
}

async function continueMove(storage: Storage, workspace: WorkspaceRow): Promise<WorkspaceRow> {
  const { database, moving_to, moved_from, epoch } = workspace
  const scope = operatorScope(storage, workspace)
  if (moving_to) {
    await copy(scope.at(database), scope.at(moving_to))
    const switched = { database: moving_to, moving_to: null, moved_from: database, epoch: epoch + 1 }
    return continueMove(storage, await advance(storage.directory, workspace, switched))
  }
  if (!moved_from) return workspace
  await scope.db.write([changeStatus(scope, ['open', 'frozen'], 'open')])
  // For the reads that began before the switch. One that takes longer gets a 503.
  await scheduler.wait(MOVE_GRACE_MS)
  await eraseBook(scope.at(moved_from))
  return advance(storage.directory, workspace, { status: 'active', moved_from: null })
}

async function copy(source: Scope, target: Scope): Promise<void> {
  const isFrozen = requireFrozen(source)
  const [, , books] = await source.db.write([
    changeStatus(source, ['open', 'frozen'], 'frozen'),
    isFrozen,
    selectBook(source),
  ])
  const tables = bookTables(source).filter(({ kind }) => kind !== 'derived')
  const order = tables.map(({ name }) => name).join()
  const filling = await Filling.of<(DumpPosition & { order?: string }) | null>(target)
  // An upgrade in the middle of a copy may have put a table that is still to do ahead of its position.
  if (!filling || (filling.copied && filling.copied.order !== order)) {
    await eraseBook(target)
    throw new StaleRead()
  }

  let position: DumpPosition | null = filling.copied === undefined ? { table: only(tables).name } : filling.copied
  while (position) {
    const { next = null, ...rows } = await readPage(source, tables, position, [isFrozen])
    if (rows.rows.length > 0)
      await filling.add(only(tables.filter(({ name }) => name === rows.table)), rows, next && { ...next, order })
    position = next
  }
  if (!filling.hasAllRows) await filling.endRows(countersOf(only(books)), only(books).last_relayed_key, null)
  await filling.finish()
}
