import { v7 as uuid } from 'uuid'
import { commit } from '../book/commit'
import { layoutOf } from '../book/layout'
import { requireAsSeen } from '../book/records'
import type { Scope } from '../book/scope'
import type { NameQuery } from '../crm/name-query'
import { nextRun } from '../platform/cron-times'
import { retryOnRace } from '../platform/db/retry'
import type { Page } from '../platform/pages'
import { isoTime, isoTimeOrNull } from '../platform/schemas'
import { requireScripts } from './availability'
import { recordEvent } from './events'
import { requireAsRead, scriptRecords } from './repository'
import { deleteRunsOf } from './runs/repository'
import type { NewScript, Script, ScriptUpdate } from './schemas'
import type { ScriptRow } from './tables'

type Schedule = Pick<ScriptRow, 'cron' | 'is_enabled' | 'next_run_at'>

export function listScripts(scope: Scope, query: NameQuery): Promise<Page<Script>> {
  return scriptRecords.list(scope, query, present)
}

export async function getScript(scope: Scope, id: string): Promise<Script> {
  return present(await scriptRecords.get(scope, id))
}

export async function createScript(scope: Scope, input: NewScript): Promise<Script> {
  requireScripts(scope.storage.env)
  const { name, code, cron = null, is_enabled = true } = input
  const [id, now, public_url] = [uuid(), Date.now(), scope.storage.publicUrl]
  const schedule = await scheduleOf(scope, cron, is_enabled)
  const row = { id, name, code, ...schedule, public_url, created_at: now, updated_at: now }
  scope.storage.noteForRepeat(id)
  await commit(scope, [scriptRecords.insert(scope, row), recordEvent(scope, 'script.created', [id], { name })])
  return present(row)
}

/** `seenAt` is the `updated_at` that the caller's page was drawn with. */
export function updateScript(scope: Scope, id: string, update: ScriptUpdate, seenAt?: string): Promise<Script> {
  return retryOnRace(async () => {
    const before = await scriptRecords.get(scope, id)
    const { name = before.name, code = before.code, cron = before.cron, is_enabled = before.is_enabled === 1 } = update
    const isSameSchedule = cron === before.cron && Number(is_enabled) === before.is_enabled
    if (isSameSchedule && name === before.name && code === before.code) return present(before)
    const columns = {
      name,
      code,
      ...(!isSameSchedule && (await scheduleOf(scope, cron, is_enabled))),
      public_url: scope.storage.publicUrl,
      updated_at: Math.max(Date.now(), before.updated_at + 1),
    }
    requireAsSeen('script', before, seenAt)
    const saved = await scriptRecords.save(scope, id, [
      requireAsRead(scope, before),
      scriptRecords.set(scope, id, columns),
      recordEvent(scope, 'script.updated', [id], { name }),
    ])
    return present(saved)
  })
}

export async function deleteScript(scope: Scope, id: string): Promise<void> {
  const { name } = await scriptRecords.get(scope, id)
  await commit(scope, [
    scriptRecords.requireExisting(scope, id),
    ...deleteRunsOf(scope, id),
    scriptRecords.delete(scope, id),
    recordEvent(scope, 'script.deleted', [id], { name }),
  ])
}

/** The expression is checked even where the schedule is off. */
async function scheduleOf(scope: Scope, cron: string | null, isEnabled: boolean): Promise<Schedule> {
  const next = cron === null ? null : await nextRun(cron, (await layoutOf(scope)).timeZone, Date.now(), 'cron')
  return { cron, is_enabled: Number(isEnabled), next_run_at: isEnabled ? next : null }
}

function present(row: Omit<ScriptRow, 'book'>): Script {
  return {
    id: row.id,
    name: row.name,
    code: row.code,
    cron: row.cron,
    is_enabled: row.is_enabled === 1,
    next_run_at: isoTimeOrNull(row.next_run_at),
    created_at: isoTime(row.created_at),
    updated_at: isoTime(row.updated_at),
  }
}
