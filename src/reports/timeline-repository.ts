// All that reports read of timelines goes through `readEntries`, so a rule about who may see an entry belongs there.
// Such a rule must also put the reader into the question under which a report is cached.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { MAX_SEQUENCE, sequenceOf } from '../book/key-range'
import type { Scope } from '../book/scope'
import type { InteractionType } from '../book/tables'
import { MERGED_STAGE_REASON } from '../crm/merging/repository'
import { localDate } from '../crm/stats/repository'
import { IS_AUTOMATIC } from '../crm/timeline/repository'
import type { Period, TimeSpan } from './period'
import { inRanges } from './ranges-repository'

function readEntries<Row>(
  scope: Scope,
  { start, end }: TimeSpan,
  select: (entries: SQL) => SQL<Row>,
): AsyncGenerator<Row[]> {
  const table = sql`interactions INDEXED BY interactions_recent`
  return inRanges(scope, { table, column: sql`occurred_at`, first: start, last: end - 1 }, select)
}

/** `actor` is JSON. */
export type EntryCount = { date: string; type: InteractionType; actor: string; count: number }

export function countEntries(scope: Scope, period: Period, withAutomatic: boolean): AsyncGenerator<EntryCount[]> {
  const date = localDate(sql`occurred_at`, period.dates.time_zone, period.start)
  return readEntries(
    scope,
    period,
    (entries) => sql<EntryCount>`
      SELECT ${date} AS date, type, actor, count(*) AS count
      FROM ${entries} ${withAutomatic ? undefined : sql`AND NOT ${IS_AUTOMATIC}`} GROUP BY 1, 2, 3 ORDER BY 1, max(occurred_at)`,
  )
}

/** The stages have the names that they had then. */
export type StageMove = { sequence: number; from: string | null; to: string | null }

/** Oldest first. What a merge has made of a stage is no move. */
export async function* findMoves(scope: Scope, span: TimeSpan): AsyncGenerator<StageMove[]> {
  type Found = Omit<StageMove, 'sequence'> & { moves: string }
  // A row for each move would repeat the names, so a move is one number: its place, and below that its contact's sequence.
  const select = (entries: SQL): SQL<Found> => sql`
    SELECT "from", "to", json_group_array(move) AS moves FROM (
      SELECT details ->> 'from' AS "from", details ->> 'to' AS "to",
        (count(*) OVER (ORDER BY occurred_at, contact_key, id ROWS UNBOUNDED PRECEDING) - 1 << 32) + (contact_key & 0xffffffff) AS move
      FROM ${entries} AND type = 'stage_change' AND summary IS NOT ${MERGED_STAGE_REASON}
    ) GROUP BY 1, 2`
  for await (const rows of readEntries(scope, span, select)) {
    const ordered: StageMove[] = []
    for (const { from, to, moves } of rows)
      for (const move of JSON.parse(moves))
        ordered[Math.floor(move / (MAX_SEQUENCE + 1))] = { sequence: sequenceOf(move), from, to }
    yield ordered
  }
}
