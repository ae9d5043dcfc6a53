// Stage 0, where most workspaces' contacts start, has no bitmap, so that creating one writes no more rows.
// `staged` has the contacts of all the others.

import { type SQL, sql } from 'drizzle-orm'
import { failIf, type Guard, int, type Statement } from '../platform/db/sql'
import { TagbookError } from '../platform/errors'
import { MAX_STAGES } from '../platform/limits'
import { stagedContacts } from './commit'
import type { Stage } from './definitions'
import { recordEventFrom } from './events'
import { aspectsOf } from './index/aspects'
import { updateBitmaps } from './index/bitmaps'
import { logChange } from './index/changes'
import { stagesDocument } from './layout'
import type { Scope } from './scope'
import { addToTimelines } from './timeline'

/** Twice as many as a list can have, so that a new list never needs a number of the one before. */
export const STAGE_NUMBERS = Array.from({ length: 2 * MAX_STAGES }, (_, number) => number)

/** The bits of some contacts' stages. `contacts` ends in a WHERE clause. */
export function stageBits(contacts: SQL, member: 0 | 1): SQL {
  return sql`
    SELECT iif(bitmap.value, 'stage:' || stage, 'staged'), found.key, ${int(member)}
    FROM (SELECT key, stage FROM ${contacts} AND stage != 0) found CROSS JOIN json_each('[0, 1]') bitmap`
}

export function firstStage(scope: Scope): SQL {
  return sql`coalesce(${stagesDocument.content(scope)} ->> '$.stages[0].number', 0)`
}

export function requireStage(scope: Scope, { number, name }: Stage): Guard {
  const stored = stagesDocument.content(scope)
  const isListed = sql`EXISTS (SELECT 1 FROM json_each(${stored}, '$.stages') WHERE value ->> 'number' = ${number})`
  return failIf(
    sql`${stored} IS NOT NULL AND NOT ${isListed}`,
    () => new TagbookError('CONFLICT', `The stage "${name}" has just been removed.`),
  )
}

export type StageChange = { stages: Stage[]; to: Stage; reason: string | null }

/** Moves the contacts that `selection` gives as `key`, and puts that on their timelines. Those already there are skipped. */
export function changeStage(scope: Scope, selection: SQL, { stages, to, reason }: StageChange): Statement[] {
  const keys = stagedContacts(scope)
  const [moved, number] = [sql`contacts WHERE key IN (${keys})`, int(to.number)]
  const names = JSON.stringify(Object.fromEntries(stages.map((stage) => [`_${stage.number}`, stage.name])))
  const details = sql`json_object('from', ${names} ->> ('_' || stage), 'to', ${to.name}, 'reason', ${reason})`
  return [
    requireStage(scope, to),
    sql`
      UPDATE books SET staged_contacts = (
        SELECT json_group_array(key) FROM contacts WHERE key IN (${selection}) AND +book = ${scope.book} AND stage != ${number}
      )
      WHERE number = ${scope.book}`,
    addToTimelines(scope, keys, { type: 'stage_change', summary: reason, details }),
    updateBitmaps(
      scope,
      sql`
        SELECT 'stage:' || stage, key, 0 FROM ${moved} AND stage != 0
        UNION ALL SELECT 'stage:' || ${number}, value, 1 FROM (${keys}) WHERE ${number} != 0
        UNION ALL SELECT 'staged', value, ${number} != 0 FROM (${keys})`,
    ),
    sql`
      UPDATE contacts SET stage = ${number}, revision = revision + 1, updated_at = max(updated_at, ${Date.now()})
      WHERE key IN (${keys})`,
    logChange(scope, aspectsOf('stage', 'updated_at'), keys),
    recordEventFrom(
      scope,
      'contact.stage_changed',
      sql`SELECT json_group_array(id) AS target_ids, json_object('stage', ${to.name}) AS details FROM ${moved}`,
    ),
  ]
}
