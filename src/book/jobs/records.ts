import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Guard, Statement } from '../../platform/db/sql'
import { TagbookError } from '../../platform/errors'
import { commit } from '../commit'
import type { Events } from '../events'
import { eventAbout } from '../events'
import { Records } from '../records'
import type { Scope } from '../scope'
import { expireSoon, forgetJob, markJob, Overtaken } from './repository'
import { deleteDiscarded } from './runner'

type Ending = 'completed' | 'failed' | 'cancelled'

/** The table in which one kind of job keeps its `status`, `position`, `failure` and `completed_at`. */
export class JobRecords<Row extends { id: string }, Kind extends string> extends Records<Row> {
  constructor(
    private readonly job: Kind,
    private readonly recordEventFrom: Events<NoInfer<`${Kind}.${Ending | 'deleted'}`>>['recordEventFrom'],
    /** `details` is JSON of a record's columns, for the event of its end. `children` deletes what refers to some ids. */
    private readonly options: { details?: SQL; children?: (scope: Scope, ids: SQL) => SQL[] } = {},
  ) {
    super(job)
  }

  override requireThat(scope: Scope, id: string, condition: SQL, error: () => Error = () => new Overtaken()): Guard {
    return super.requireThat(scope, id, condition, error)
  }

  /** Lets a chunk commit only where its job is still running, at the position that the chunk starts from. */
  requireRunning(scope: Scope, id: string, position?: number): Guard {
    const there = position === undefined ? undefined : sql`AND position = ${position}`
    return this.requireThat(scope, id, sql`status = 'processing' ${there}`)
  }

  ending(scope: Scope, id: string, status: Ending, failure: string | null = null): Statement[] {
    const event = sql`SELECT json_array(id) AS target_ids, ${this.options.details ?? sql`'{}'`} AS details FROM ${this.one(scope, id)}`
    return [
      this.update(scope, id, sql`status = ${status}, failure = ${failure}, completed_at = ${Date.now()}`),
      markJob(scope, this.job, id, 'idle'),
      this.recordEventFrom(scope, `${this.job}.${status}`, event),
    ]
  }

  /** For the runner. Without a failure, the job has completed. */
  async end(scope: Scope, id: string, failure?: string): Promise<void> {
    await commit(scope, [
      this.requireRunning(scope, id),
      ...this.ending(scope, id, failure ? 'failed' : 'completed', failure),
    ])
  }

  /** One that is cancelled already stays as it is. One that has ended otherwise fails with `tooLate`. */
  async cancel(scope: Scope, id: string, tooLate: string): Promise<Row> {
    const record = await this.get(scope, id)
    if (Object(record).status === 'cancelled') return record
    const guard = this.requireThat(
      scope,
      id,
      sql`status IN ('pending', 'processing')`,
      () => new TagbookError('CONFLICT', tooLate),
    )
    return this.save(scope, id, [guard, ...this.ending(scope, id, 'cancelled')])
  }

  /** Where a job keeps its files. */
  folderOf(id: string): string {
    return `${this.job}s/${id}/`
  }

  async expire(scope: Scope, id: string): Promise<void> {
    await scope.files.deleteAll(this.folderOf(id))
    await commit(scope, [...this.deletion(scope, sql`id = ${id}`), forgetJob(scope, id)])
  }

  /**
   * Deletes the records that meet a condition, which stops their jobs and makes their files unreadable. The jobs
   * expire shortly, so that the cron trigger deletes any file that is left, or that a runner is still writing.
   */
  discarding(scope: Scope, which: SQL): Statement[] {
    const records = sql`${this.table} WHERE book = ${scope.book} AND ${which}`
    return [
      this.recordEventFrom(scope, `${this.job}.deleted`, eventAbout(records)),
      expireSoon(scope, sql`SELECT id FROM ${records}`),
      ...this.deletion(scope, which),
    ]
  }

  /** Deletes one, with its files. */
  async discard(scope: Scope, id: string): Promise<void> {
    await commit(scope, [this.requireExisting(scope, id), ...this.discarding(scope, sql`id = ${id}`)])
    await deleteDiscarded(id, () => scope.files.deleteAll(this.folderOf(id)))
  }

  private deletion(scope: Scope, which: SQL): SQL[] {
    const records = sql`${this.table} WHERE book = ${scope.book} AND ${which}`
    const children = this.options.children?.(scope, sql`SELECT id FROM ${records}`)
    return [...(children ?? []), sql`DELETE FROM ${records}`]
  }
}
