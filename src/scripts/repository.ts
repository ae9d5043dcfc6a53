import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from '../book/scope'
import { NamedRecords } from '../crm/named-repository'
import type { Database } from '../platform/db/database'
import { StaleRead } from '../platform/db/failures'
import type { Guard } from '../platform/db/sql'
import { MAX_SCRIPTS_PER_PAGE, SCRIPTS_PER_CRON_RUN } from './limits'
import type { ScriptRow } from './tables'

export const scriptRecords = new NamedRecords<ScriptRow>('script', MAX_SCRIPTS_PER_PAGE)

export type Scheduled = Pick<ScriptRow, 'id' | 'updated_at' | 'next_run_at'> & { cron: string }
export type DueScript = ScriptRow & Scheduled & { workspace_id: string; epoch: number }

export function findDueScripts(db: Database): Promise<DueScript[]> {
  return db.all(sql<DueScript>`
    SELECT scripts.*, workspace_id, epoch FROM scripts CROSS JOIN books ON number = book AND status = 'open'
    WHERE next_run_at <= ${Date.now()} ORDER BY next_run_at LIMIT ${SCRIPTS_PER_CRON_RUN}`)
}

/** Those whose next run is still to come. */
export function findScheduled(scope: Scope): Promise<Scheduled[]> {
  return scope.db.all(sql<Scheduled>`
    SELECT id, cron, updated_at, next_run_at FROM scripts WHERE book = ${scope.book} AND next_run_at > ${Date.now()}`)
}

/** Fails once the script has been edited or deleted, or the cron trigger has moved it on. */
export function requireAsRead(scope: Scope, { id, updated_at, next_run_at }: Omit<Scheduled, 'cron'>): Guard {
  const isSame = sql`updated_at = ${updated_at} AND next_run_at IS ${next_run_at}`
  return scriptRecords.requireThat(scope, id, isSame, () => new StaleRead())
}

/** One that has been edited since it was read is left as it is. */
export function moveNextRun(scope: Scope, { id, updated_at }: Scheduled, to: number): SQL {
  return scriptRecords.update(scope, id, sql`next_run_at = iif(updated_at = ${updated_at}, ${to}, next_run_at)`)
}

/** Of one script, or of all. */
export function switchOffSchedules(scope: Scope, id?: string): SQL {
  return sql`
    UPDATE scripts SET is_enabled = 0, next_run_at = NULL, updated_at = max(${Date.now()}, updated_at + 1)
    WHERE book = ${scope.book} AND next_run_at IS NOT NULL ${id && sql`AND id = ${id}`}`
}
