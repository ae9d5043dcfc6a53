// Each workspace has its own copy of the operator's fields, so reading them costs nothing, and they move with it. The
// directory records which revision each has, and whoever finds one behind brings it up to date.

import { adoptSharedFields } from '../../crm/fields/shared/adopt'
import { operatorScope } from '../../directory/workspaces/service'
import type { Storage } from '../../platform/db/storage'
import { describeError, log } from '../../platform/log'
import { CALLS_PER_RUNNER, SHARE_OF_CALLS, SPREADING_MS, WORKSPACES_AT_ONCE } from './limits'
import { findBehind, markReached } from './repository'

/** One round, within a share of the invocation's D1 calls. What fails is logged, and stays due. */
export async function spreadSharedFields(storage: Storage, onlyId?: string): Promise<void> {
  const { directory, cost } = storage
  const { shared, behind } = await findBehind(directory, onlyId)
  const [until, mostCalls] = [Date.now() + SPREADING_MS, cost.calls + (cost.maxCalls - cost.calls) * SHARE_OF_CALLS]
  const reached: [number, string[]][] = []
  const work = async (): Promise<void> => {
    for (let next = behind.pop(); next && cost.calls < mostCalls && Date.now() < until; next = behind.pop()) {
      try {
        reached.push([next.number, await adoptSharedFields(operatorScope(storage, next), shared)])
      } catch (error) {
        warn(next.id, error)
      }
    }
  }
  // Each runner finishes its workspace past the limit, so a small budget has few of them.
  const runners = Math.min(WORKSPACES_AT_ONCE, Math.ceil((mostCalls - cost.calls) / CALLS_PER_RUNNER))
  await Promise.all(Array.from({ length: runners }, work))
  if (reached.length > 0) await markReached(directory, shared.revision, reached)
}

/** For a workspace that has just been made or restored, which must not fail over this: the cron trigger makes up for it. */
export async function withSharedFields<Made extends { id: string }>(storage: Storage, workspace: Made): Promise<Made> {
  await spreadSharedFields(storage, workspace.id).catch((error: unknown) => warn(workspace.id, error))
  return workspace
}

function warn(workspace_id: string, error: unknown): void {
  log('warn', { workspace_id, message: "The operator's fields are waiting", error: describeError(error) })
}
