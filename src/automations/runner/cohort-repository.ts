// Reads the contacts that a runner deals with next, and how they meet an automation's conditions.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { ofBook } from '../../book/commit'
import type { LeftOut } from '../../book/consent'
import { whyLeftOut } from '../../book/consent'
import type { Scope } from '../../book/scope'
import { predicate } from '../../crm/contacts/filter/sql'
import { StaleRead } from '../../platform/db/failures'
import type { Statement } from '../../platform/db/sql'
import { failIf, joined, listOf } from '../../platform/db/sql'
import { CHUNK_CONTACTS } from '../../platform/limits'
import type { Test } from '../conditions'
import { historyPath } from '../enrolments/history'
import type { Admission } from '../sets-repository'

/** What follows FROM: the contacts' rows as `tested`, beside their live enrolment's `history` and `depth`. It ends in a WHERE clause. */
export type Cohort = SQL

const MAIL_IS = {
  sent: sql`status = 'sent' AND NOT coalesce(failed_at, bounced_at, 0)`,
  opened: sql`coalesce(opened_at, clicked_at)`,
  clicked: sql`clicked_at`,
}

function holds(scope: Scope, test: Test): SQL {
  if (test.kind === 'contact') return predicate(scope, test.condition, sql`tested.key`, sql`tested`)
  if (test.kind !== 'mail')
    return (
      joined(
        test.of.map((part) => holds(scope, part)),
        test.kind === 'all' ? sql`AND` : sql`OR`,
      ) ?? sql`0`
    )
  // A step's id has nothing that would need quoting, and a parameter each would not fit beside a large filter.
  const message = sql`messages WHERE contact_key = tested.key AND messages.id = history ->> ${sql.raw(`'${historyPath(test.stepId)}[2]'`)}`
  return sql`(${test.isWanted ? undefined : sql`NOT`} EXISTS (SELECT 1 FROM ${message} AND ${MAIL_IS[test.state]}))`
}

/** Contacts as an event or a queue names them. */
export type Named = { ids: string[] } | { keys: number[] }

export function contactsNamed(scope: Scope, named: Named): Cohort {
  const which =
    'ids' in named
      ? sql`tested.book = ${scope.book} AND tested.id IN ${listOf(named.ids)}`
      : sql`tested.key IN ${listOf(named.keys)}`
  return sql`(SELECT '{}' AS history) CROSS JOIN contacts tested WHERE ${which}`
}

/** Of the row `tested`. An enrolment that was turned away before its first step does not count. */
export function mayEnter(id: string, again: Admission['again']): SQL {
  const own = sql`enrolments WHERE contact_key = tested.key AND automation_id = ${id}`
  const isBar = again === 'never' ? sql`(+status = 'completed' OR +step != '')` : sql`+status = 'active'`
  const wasRemoved = sql`(SELECT reason FROM ${own} ORDER BY number DESC LIMIT 1) IS 'by_hand'`
  return sql`NOT EXISTS (SELECT 1 FROM ${own} AND ${isBar}) ${again === 'unless_removed' ? sql`AND NOT ${wasRemoved}` : undefined}`
}

export function entrantsAmong(scope: Scope, id: string, named: Named, again: Admission['again']): Cohort {
  return sql`${contactsNamed(scope, named)} AND ${mayEnter(id, again)}`
}

export function enrolledAmong(scope: Scope, id: string, ids: string[]): Cohort {
  return sql`
    contacts tested CROSS JOIN enrolments ON contact_key = tested.key AND automation_id = ${id} AND +status = 'active'
    WHERE tested.book = ${scope.book} AND tested.id IN ${listOf(ids)}`
}

/** Those who came to a place after one time and by another, the earliest first. */
export type Span = { after: number; until: number; limit: number }

export function standingAt(scope: Scope, id: string, key: string, { after, until, limit }: Span): Cohort {
  return sql`(
      SELECT contact_key AS enrolled_key, history, depth FROM enrolments INDEXED BY enrolments_place
      WHERE book = ${scope.book} AND automation_id = ${id} AND status = 'active' AND step = ${key} AND since > ${after} AND since <= ${until}
      ORDER BY since LIMIT ${limit}
    ) CROSS JOIN contacts tested WHERE tested.key = enrolled_key`
}

/** Selects the sequences of a cohort's contacts as JSON: all of them, or those that pass a test. */
export function selectPassing(scope: Scope, cohort: Cohort, test?: Test): SQL {
  return sql`SELECT json_group_array(tested.key & 0xffffffff) AS found FROM ${cohort} ${test && sql`AND ${holds(scope, test)}`}`
}

/** For each: its sequence, its depth, whether it has had the step, and why it would get no mail. */
export type Standing = [sequence: number, depth: number, hasHadIt: 0 | 1, leftOut: LeftOut | null]

export function selectStanding(
  scope: Scope,
  cohort: Cohort,
  stepId: string,
  mail?: { category?: string | null | undefined },
): SQL {
  const leftOut = mail ? whyLeftOut(scope, sql`tested`, mail.category ?? null) : sql`NULL`
  return sql`
    SELECT json_group_array(json_array(tested.key & 0xffffffff, depth, history -> ${historyPath(stepId)} IS NOT NULL, ${leftOut})) AS found
    FROM ${cohort}`
}

/**
 * Runs selections that each give one JSON text, and gives guards that fail a commit where one would differ by then. Each
 * is a statement of its own, since two large filters would not fit one. They are run again only if the book has changed.
 */
export async function observe<Found extends unknown[]>(
  scope: Scope,
  selections: { [I in keyof Found]: SQL | undefined },
  guards: Statement[],
): Promise<{ found: Found; guards: Statement[] }> {
  const [version, asked] = [ofBook(scope, sql`version`), selections.flatMap((selection) => selection ?? [])]
  const rows = await scope.db.batch([sql`SELECT ${version} AS found`, ...asked, ...guards])
  const [seen, ...texts] = rows.slice(0, asked.length + 1).map(([row]): string => Object(row).found)
  const isStale = (selection: SQL, i: number): Statement =>
    failIf(
      sql`CASE WHEN ${version} != ${seen} THEN EXISTS (SELECT 1 FROM (${selection}) WHERE found != ${texts[i]}) END`,
      () => new StaleRead(),
    )
  // The caller says what its selections give.
  const found = selections.map((selection) =>
    JSON.parse((selection && texts[asked.indexOf(selection)]) ?? '[]'),
  ) as Found
  return { found, guards: [...guards, ...asked.map(isStale)] }
}

/** Undefined where there are too many to ask about. */
export async function findActiveAutomations(scope: Scope, ids: string[]): Promise<Set<string> | undefined> {
  if (ids.length > CHUNK_CONTACTS) return undefined
  const rows = await scope.db.all(sql<{ automation_id: string }>`
    SELECT DISTINCT automation_id FROM contacts CROSS JOIN enrolments ON contact_key = contacts.key AND +status = 'active'
    WHERE contacts.book = ${scope.book} AND contacts.id IN ${listOf(ids)}`)
  return new Set(rows.map(({ automation_id }) => automation_id))
}
