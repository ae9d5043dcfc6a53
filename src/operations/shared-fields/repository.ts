import { sql } from 'drizzle-orm'
import type { SharedFields } from '../../crm/fields/shared/adopt'
import type { WorkspaceRow } from '../../directory/tables'
import type { Database } from '../../platform/db/database'
import { StaleRead } from '../../platform/db/failures'
import { each, failIf, only } from '../../platform/db/sql'
import { LISTED_WITHHOLDERS, WORKSPACES_PER_ROUND } from './limits'

type Stored = { revision: number; content: string }

export type Withheld = { key: string; count: number; ids: string }

const STORED = sql<Stored>`SELECT revision, content FROM shared_fields`
const REVISION = sql`coalesce((SELECT revision FROM shared_fields), 0)`
const BEHIND = sql`workspaces WHERE fields_revision < ${REVISION} AND +status IN ('active', 'moving')`

const parsed = ([row]: Stored[]): SharedFields => ({
  revision: row?.revision ?? 0,
  fields: JSON.parse(row?.content ?? '[]'),
})

export async function findShared(directory: Database): Promise<SharedFields> {
  return parsed(await directory.all(STORED))
}

export async function saveShared(directory: Database, before: SharedFields, after: SharedFields): Promise<void> {
  await directory.write([
    failIf(sql`${REVISION} != ${before.revision}`, () => new StaleRead()),
    sql`
      INSERT INTO shared_fields (id, revision, content) VALUES (1, ${after.revision}, ${JSON.stringify(after.fields)})
      ON CONFLICT DO UPDATE SET revision = excluded.revision, content = excluded.content`,
  ])
}

/** At random, so that workspaces which keep failing hold up no others, and two runners seldom take the same. */
export async function findBehind(
  directory: Database,
  onlyId?: string,
): Promise<{ shared: SharedFields; behind: WorkspaceRow[] }> {
  const [stored, behind] = await directory.batch([
    STORED,
    sql<WorkspaceRow>`
      SELECT * FROM ${BEHIND} ${onlyId === undefined ? undefined : sql`AND id = ${onlyId}`}
      ORDER BY random() LIMIT ${WORKSPACES_PER_ROUND}`,
  ])
  return { shared: parsed(stored), behind }
}

export async function markReached(
  directory: Database,
  revision: number,
  reached: [number: number, withheld: string[]][],
): Promise<void> {
  const mark = sql`
    UPDATE workspaces SET fields_revision = ${revision}, withheld_fields = nullif(reached.value ->> 1, '[]')
    FROM ${each(reached)} reached WHERE number = reached.value ->> 0 AND fields_revision <= ${revision}`
  await directory.write([mark], { isRepeatable: true })
}

export async function findState(
  directory: Database,
): Promise<{ shared: SharedFields; pending: number; withheld: Withheld[] }> {
  const [stored, pending, withheld] = await directory.batch([
    STORED,
    sql<{ count: number }>`SELECT count(*) AS count FROM ${BEHIND}`,
    sql<Withheld>`
      SELECT key, count(*) AS count, json_group_array(id) FILTER (WHERE place <= ${LISTED_WITHHOLDERS}) AS ids
      FROM (
        SELECT field.value AS key, workspaces.id, row_number() OVER (PARTITION BY field.value ORDER BY number) AS place
        FROM workspaces CROSS JOIN json_each(withheld_fields) field WHERE withheld_fields IS NOT NULL
      ) GROUP BY key`,
  ])
  return { shared: parsed(stored), pending: only(pending).count, withheld }
}
