// Counts each segment late in its workspace's day. A turn that comes after midnight counts for the new day.

import { expectLayout, layoutOf } from '../../book/layout'
import { Scope, service } from '../../book/scope'
import { dayAt, startOf } from '../../platform/calendar'
import type { Storage } from '../../platform/db/storage'
import { describeError, log } from '../../platform/log'
import { SNAPSHOT_CALLS_SHARE, SNAPSHOT_HOUR, SNAPSHOT_MS } from '../limits'
import { countSegment } from './count'
import { endSnapshotTurn, findDueBooks, findUncounted, saveSize, takeSnapshotTurn } from './repository'

/** What does not fit one run of the cron trigger goes on in the next, after the workspaces that have waited longer. */
export async function takeSnapshots(storage: Storage, database: string): Promise<void> {
  const { cost } = storage
  const [lastCall, deadline] = [
    cost.calls + (cost.maxCalls - cost.calls) * SNAPSHOT_CALLS_SHARE,
    Date.now() + SNAPSHOT_MS,
  ]
  const hasRoom = (): boolean => cost.calls < lastCall && Date.now() < deadline
  for (const place of await findDueBooks(storage.database(database))) {
    const scope = Scope.open(storage, { ...place, database }, service('reports'))
    await takeSnapshot(scope, hasRoom).catch((error: unknown) =>
      log('error', { message: 'A snapshot of segments failed', workspace_id: place.id, error: describeError(error) }),
    )
    if (!hasRoom()) return
  }
}

export async function takeSnapshot(scope: Scope, hasRoom: () => boolean): Promise<void> {
  expectLayout(scope)
  if (!(await takeSnapshotTurn(scope))) return
  const [{ timeZone }, now] = [await layoutOf(scope), Date.now()]
  const today = dayAt(now, timeZone)
  const evening = startOf(today, timeZone, SNAPSHOT_HOUR)
  // Before the evening, any count of today will do.
  const [since, next] = now < evening ? [0, evening] : [evening, startOf(today + 1, timeZone, SNAPSHOT_HOUR)]
  for (const segment of await findUncounted(scope, today, since)) {
    await saveSize(scope, segment, await countSegment(scope, segment, today))
    if (!hasRoom()) break
  }
  await endSnapshotTurn(scope, today, since, next)
}
