import { type SQL, sql } from 'drizzle-orm'
import type { Guard, Statement } from '../../platform/db/sql'
import { recordEventFrom } from '../events'
import { Records } from '../records'
import type { Scope } from '../scope'
import { expireSoon, Overtaken } from './repository'

/** The table in which one kind of job keeps its status and position. */
export class JobRecords<Row> extends Records<Row> {
  constructor(private readonly job: 'import' | 'export') {
    super(job)
  }

  /**
   * Deletes the records that meet a condition, which stops their jobs and makes their files unreadable. The jobs
   * expire shortly, so that the cron trigger deletes any file that is left, or that a runner is still writing.
   */
  discard(scope: Scope, which: SQL): Statement[] {
    const records = sql`${this.table} WHERE book = ${scope.book} AND ${which}`
    return [
      recordEventFrom(
        scope,
        `${this.job}.deleted`,
        sql`SELECT json_group_array(id) AS target_ids, '{}' AS details FROM ${records}`,
      ),
      expireSoon(scope, sql`SELECT id FROM ${records}`),
      sql`DELETE FROM ${records}`,
    ]
  }
  override requireThat(scope: Scope, id: string, condition: SQL, error: () => Error = () => new Overtaken()): Guard {
    return super.requireThat(scope, id, condition, error)
  }

  /** Lets a chunk commit only where its job is still running, at the position that the chunk starts from. */
  requireRunning(scope: Scope, id: string, position?: number): Guard {
    const there = position === undefined ? undefined : sql`AND position = ${position}`
    return this.requireThat(scope, id, sql`status = 'processing' ${there}`)
  }
}
