import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Bits } from '../../book/index/bits'
import { setBit } from '../../book/index/bits'
import { keyOf, sequenceOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { contactWith, requireContact } from '../../crm/contacts/repository'
import { STATE } from '../../mail/messages/repository'
import { each, listOf, only } from '../../platform/db/sql'
import { stepIdOf } from '../definition'
import type { People } from '../schemas'
import type { EnrolmentRow } from '../tables'
import type { EnrolmentQuery } from './schemas'

// One query reads this many entries of the index in about 20 ms.
const READ_AT_ONCE = 100_000

/** `mails` is JSON: [status, failure] by the id of each message that the history names. */
export type StoredEnrolment = EnrolmentRow & { contact_id: string; mails: string }

/** In the order of the index of places. */
export type Position = [status: string, step: string, since: number, contactSequence: number, number: number]

const ofAutomation = (scope: Scope, id: string): SQL =>
  sql`enrolments INDEXED BY enrolments_place WHERE book = ${scope.book} AND automation_id = ${id}`

const ORDER = sql`status, step, since, contact_key, number`

function following(scope: Scope, after: Position | undefined): SQL | undefined {
  return after && sql`AND (${ORDER}) > (${after[0]}, ${after[1]}, ${after[2]}, ${keyOf(scope, after[3])}, ${after[4]})`
}

function selectWhole(rows: SQL, order: SQL): SQL<StoredEnrolment> {
  return sql`
    SELECT found.*, (SELECT id FROM contacts WHERE key = found.contact_key) AS contact_id, (
      SELECT json_group_object(messages.id, json_array(${STATE}, failure)) FROM json_each(history) entry CROSS JOIN messages
      ON messages.contact_key = found.contact_key AND messages.id = entry.value ->> 2
    ) AS mails
    FROM (${rows}) found ORDER BY ${order}`
}

const contactKeyOf = (scope: Scope, id: string): SQL => sql`(SELECT key FROM ${contactWith(scope, id)})`

export function findEnrolments(
  scope: Scope,
  id: string,
  after: Position | undefined,
  query: EnrolmentQuery,
): Promise<{ rows: StoredEnrolment[]; total: number | null }> {
  const { contact_id, status, step_id, limit, total } = query
  const own = contact_id
    ? sql`enrolments WHERE contact_key = ${contactKeyOf(scope, contact_id)} AND automation_id = ${id}`
    : ofAutomation(scope, id)
  const statuses = status ? [status] : step_id && ['active', 'exited']
  const wanted = sql`${own} ${statuses ? sql`AND status IN ${statuses}` : undefined} ${step_id ? sql`AND step IN (${step_id}, ${`${step_id}?`})` : undefined}`
  return scope.db.list(
    selectWhole(sql`SELECT * FROM ${wanted} ${following(scope, after)} ORDER BY ${ORDER} LIMIT ${limit + 1}`, ORDER),
    total && sql`SELECT count(*) AS total FROM ${wanted}`,
  )
}

/** Newest first. */
export async function findEnrolmentsOf(
  scope: Scope,
  contactId: string,
  before: number | undefined,
  limit: number,
): Promise<{ rows: StoredEnrolment[]; total: number }> {
  const own = sql`enrolments WHERE contact_key = ${contactKeyOf(scope, contactId)}`
  const [, rows, counted] = await scope.db.batch([
    requireContact(scope, contactId),
    selectWhole(
      sql`SELECT * FROM ${own} ${before ? sql`AND number < ${before}` : undefined} ORDER BY number DESC LIMIT ${limit + 1}`,
      sql`number DESC`,
    ),
    sql<{ total: number }>`SELECT count(*) AS total FROM ${own}`,
  ])
  return { rows, total: only(counted).total }
}

export async function countPeople(scope: Scope, id: string): Promise<People> {
  const rows = await scope.db.all(sql<Pick<EnrolmentRow, 'status' | 'step'> & { total: number }>`
    SELECT status, step, count(*) AS total FROM ${ofAutomation(scope, id)} GROUP BY status, step`)
  const [people, atStep] = [{ active: 0, completed: 0, exited: 0 }, new Map<string, number>()]
  for (const { status, step, total } of rows) {
    people[status] += total
    if (status === 'active') atStep.set(stepIdOf(step), (atStep.get(stepIdOf(step)) ?? 0) + total)
  }
  return { ...people, at_step: Object.fromEntries(atStep) }
}

/** By the automations' ids. */
export async function countActive(scope: Scope, ids: string[]): Promise<Map<string, number>> {
  const rows = await scope.db.all(sql<{ id: string; total: number }>`
    SELECT value AS id, (SELECT count(*) FROM enrolments WHERE book = ${scope.book} AND automation_id = value AND status = 'active') AS total
    FROM ${each(ids)}`)
  return new Map(rows.map(({ id, total }) => [id, total]))
}

/** `due` counts those who came to a place by the time that `dueBy` has for it. */
export function countByPlace(
  scope: Scope,
  id: string,
  dueBy: [key: string, since: number][],
): Promise<{ step: string; total: number; due: number }[]> {
  const active = sql`${ofAutomation(scope, id)} AND status = 'active'`
  return scope.db.all(sql<{ step: string; total: number; due: number }>`
    SELECT place AS step, total, (
      SELECT count(*) FROM ${active} AND step = place AND since <= (SELECT value ->> 1 FROM ${each(dueBy)} WHERE value ->> 0 = place)
    ) AS due
    FROM (SELECT step AS place, count(*) AS total FROM ${active} GROUP BY step)`)
}

/** Those who are in it now or, with `ever`, have been. */
export async function findEnrolled(scope: Scope, id: string, length: number, ever: boolean): Promise<Bits> {
  const bits = new Uint8Array(length)
  const own = sql`${ofAutomation(scope, id)} AND ${ever ? sql`(status = 'completed' OR step != '')` : sql`status = 'active'`}`
  for (let after: Position | undefined, more = true; more; ) {
    const rest = sql`${own} ${following(scope, after)} ORDER BY ${ORDER}`
    const [found, [last]] = await scope.db.batch([
      sql<{
        sequences: string
      }>`SELECT json_group_array(contact_key & 0xffffffff) AS sequences FROM (SELECT contact_key FROM ${rest} LIMIT ${READ_AT_ONCE})`,
      sql<EnrolmentRow>`SELECT ${ORDER} FROM ${rest} LIMIT 1 OFFSET ${READ_AT_ONCE - 1}`,
    ])
    for (const sequence of JSON.parse(only(found).sequences)) setBit(bits, sequence)
    after = last && positionOf(last)
    more = last !== undefined
  }
  return bits
}

export function positionOf({ status, step, since, contact_key, number }: EnrolmentRow): Position {
  return [status, step, since, sequenceOf(contact_key), number]
}

/** Those of the contacts that are in it now. */
export async function findLive(scope: Scope, id: string, keys: number[]): Promise<number[]> {
  const rows = await scope.db.all(sql<{ contact_key: number }>`
    SELECT contact_key FROM enrolments WHERE contact_key IN ${listOf(keys)} AND automation_id = ${id} AND +status = 'active'`)
  return rows.map(({ contact_key }) => contact_key)
}
