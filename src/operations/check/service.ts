import { commit } from '../../book/commit'
import { DerivedPosition, type Faults, rebuildStep } from '../../book/index/derived'
import type { Scope } from '../../book/scope'
import { retryOnRace } from '../../platform/db/retry'
import { Cursors } from '../../platform/pages'
import { recordEvent } from './events'
import { CHECK_CALLS } from './limits'
import type { CheckReport, CheckRequest } from './schemas'

const cursors = new Cursors('check', DerivedPosition)

/** Goes through as much of the workspace as fits a request on any plan. */
export async function checkWorkspace(scope: Scope, { mode, cursor }: CheckRequest): Promise<CheckReport> {
  const faults: Faults = { counters: 0, bitmaps: 0, search: 0 }
  let position: DerivedPosition | undefined = cursors.read(cursor) ?? { block: 0 }
  while (position && scope.db.cost.calls < CHECK_CALLS) {
    const { found, next } = await checkStep(scope, position, mode)
    for (const kind of ['counters', 'bitmaps', 'search'] as const) faults[kind] += found[kind] ?? 0
    position = next
  }
  return { faults, nextCursor: cursors.write(position) }
}

function checkStep(
  scope: Scope,
  position: DerivedPosition,
  mode: CheckRequest['mode'],
): Promise<{ found: Partial<Faults>; next: DerivedPosition | undefined }> {
  return retryOnRace(async () => {
    const step = await rebuildStep(scope, position)
    const found = await step.check()
    const isWrong = Object.values(found).some((count) => count > 0)
    if (mode === 'rebuild' || (mode === 'repair' && isWrong)) {
      const event = recordEvent(scope, 'workspace.repaired', isWrong ? [scope.workspaceId] : [], found)
      await commit(scope, [...step.statements, event])
    }
    return { found, next: step.next }
  })
}
