import { type SQL, sql } from 'drizzle-orm'
import { Records } from '../book/records'
import type { Scope } from '../book/scope'
import type { Guard } from '../db/sql'
import { Overtaken } from './repository'

/** The table in which one kind of job keeps its status and position. */
export class JobRecords<Row> extends Records<Row> {
  override requireThat(scope: Scope, id: string, condition: SQL, error: () => Error = () => new Overtaken()): Guard {
    return super.requireThat(scope, id, condition, error)
  }

  /** Lets a chunk commit only where its job is still running, at the position that the chunk starts from. */
  requireRunning(scope: Scope, id: string, position?: number): Guard {
    const there = position === undefined ? undefined : sql`AND position = ${position}`
    return this.requireThat(scope, id, sql`status = 'processing' ${there}`)
  }
}
