// The statements that begin, advance and end enrolments.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Merger } from '../../book/book-table'
import { handOverRows } from '../../book/hand-over'
import type { Scope } from '../../book/scope'
import { idForSql } from '../../book/sequence-ids'
import type { Statement } from '../../platform/db/sql'
import { each, int, listOf } from '../../platform/db/sql'
import { END } from '../definition'
import { runnerOf, updateRunner } from '../runner/state-repository'
import type { EnrolmentRow } from '../tables'
import type { History, StepOutcome } from './history'
import { historyPath } from './history'

/** What follows WHERE. Without the book, SQLite goes by the contacts' keys and not by the index of places. */
const live = (id: string, keys: number[]): SQL =>
  sql`contact_key IN ${listOf(keys)} AND automation_id = ${id} AND +status = 'active'`

type Start = Pick<EnrolmentRow, 'status' | 'step' | 'depth' | 'entered_by' | 'reason'> & {
  history: History
  at: number
}

export function insertEnrolments(scope: Scope, id: string, keys: number[], start: Start): SQL[] {
  if (keys.length === 0) return []
  const { status, step, depth, entered_by, reason, history, at } = start
  return [
    sql`
      INSERT INTO enrolments (contact_key, automation_id, number, book, status, step, since, depth, entered_at, entered_by, reason, history)
      SELECT value, ${id}, (SELECT last_number FROM ${runnerOf(scope)}) + 1 + listed.key, ${scope.book}, ${status}, ${step}, ${at},
        ${depth}, ${at}, ${entered_by}, ${reason}, ${JSON.stringify(history)}
      FROM ${each(keys)} listed`,
    updateRunner(scope, sql`last_number = last_number + ${keys.length}`),
  ]
}

/** `noted` goes into the history, under the id of a step. */
export type Advance = {
  to: string
  at: number
  depth: number
  noted?: [stepId: string, outcome: StepOutcome] | undefined
}

export function advanceEnrolments(id: string, keys: number[], { to, at, depth, noted }: Advance): SQL[] {
  if (keys.length === 0) return []
  const history =
    noted && sql`, history = json_set(history, ${historyPath(noted[0])}, json(${JSON.stringify([at, ...noted[1]])}))`
  return [
    sql`
      UPDATE enrolments SET status = ${to === END ? 'completed' : 'active'}, step = ${to}, since = ${at}, depth = ${depth} ${history}
      WHERE ${live(id, keys)}`,
  ]
}

export function exitEnrolments(id: string, keys: number[], reason: EnrolmentRow['reason'], at: number): SQL[] {
  return keys.length > 0
    ? [sql`UPDATE enrolments SET status = 'exited', reason = ${reason}, since = ${at} WHERE ${live(id, keys)}`]
    : []
}

/** Each history gets its own message's id. The enrolments stay at the step until that has left. */
export function noteMail(id: string, keys: number[], stepId: string, baseId: string, at: number): SQL {
  return sql`
    UPDATE enrolments SET history = json_set(history, ${historyPath(stepId)}, json_array(${int(at)}, 'mail', ${idForSql(baseId, sql`contact_key`)}))
    WHERE ${live(id, keys)}`
}

/** For messages that have certainly not left. The enrolment may have ended meanwhile. */
export function unnoteMail(id: string, keys: number[], stepId: string, baseId: string): SQL {
  return sql`
    UPDATE enrolments SET history = json_remove(history, ${historyPath(stepId)})
    WHERE contact_key IN ${listOf(keys)} AND automation_id = ${id} AND history ->> ${`${historyPath(stepId)}[2]`} = ${idForSql(baseId, sql`contact_key`)}`
}

/** Replaces an outcome that was noted as unknown at this time. */
export function settleOutcome(id: string, keys: number[], stepId: string, at: number, outcome: StepOutcome): SQL {
  const path = historyPath(stepId)
  return sql`
    UPDATE enrolments SET history = json_set(history, ${path}, json(${JSON.stringify([at, ...outcome])}))
    WHERE contact_key IN ${listOf(keys)} AND automation_id = ${id} AND history -> ${path} = ${JSON.stringify([at, 'unknown'])}`
}

/**
 * The heir gets every pass, and keeps one live one for each automation: that which has come furthest. It keeps none
 * where one of the contacts has been through the automation since that began, or it would get the same mail again.
 */
export function handOverEnrolments(scope: Scope, merger: Merger): Statement[] {
  const stepsOf = (row: string): SQL => sql.raw(`(SELECT count(*) FROM json_each(${row}.history))`)
  const parties = sql`(SELECT ${merger.heir} UNION ALL SELECT value FROM ${merger.sources})`
  const mayRepeat = sql`(SELECT allows_reentry FROM automations WHERE automations.book = ${scope.book} AND id = other.automation_id)`
  const isOutdone = sql`EXISTS (
    SELECT 1 FROM enrolments other
    WHERE other.contact_key IN ${parties} AND other.contact_key != own.contact_key AND other.automation_id = own.automation_id AND iif(
      other.status = 'active',
      (${stepsOf('other')}, -other.number) > (${stepsOf('own')}, -own.number),
      (other.status = 'completed' OR other.step != '') AND (other.since >= own.entered_at OR NOT ${mayRepeat})
    ))`
  return [
    sql`
      UPDATE enrolments SET status = 'exited', reason = 'merged', since = max(since, ${Date.now()})
      WHERE (contact_key, automation_id, number) IN (
        SELECT contact_key, automation_id, number FROM enrolments own WHERE contact_key IN ${parties} AND +status = 'active' AND ${isOutdone}
      )`,
    ...handOverRows('enrolments')(scope, merger),
  ]
}
