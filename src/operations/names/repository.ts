// Today's names of the things that an event or an entry knows only by id.
import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { currentId } from '../../book/aliases'
import type { Scope } from '../../book/scope'
import { selectResolvedTags } from '../../crm/tags/repository'
import type { Database } from '../../platform/db/database'
import { each, listOf } from '../../platform/db/sql'

export type Wanted = { kind: string; id: string }

type Found = { id: string; name: string }

const CONTACT_NAME = sql`coalesce(
  nullif(trim(coalesce(first_name, '') || ' ' || coalesce(last_name, '')), ''), iif(instr(email, '@'), email, NULL), phone, '?'
)`

/** By kind: the table, whose key is (book, id), and what names a row. */
const RECORDS: Record<string, [table: string, name: SQL]> = {
  segment: ['segments', sql`name`],
  campaign: ['campaigns', sql`name`],
  template: ['templates', sql`name`],
  automation: ['automations', sql`name`],
  script: ['scripts', sql`name`],
  import: ['imports', sql`filename`],
  export: ['exports', sql`filename`],
  webhook: ['webhooks', sql`url`],
}

export const NAMED_KINDS = ['contact', 'tag', 'view', 'member', 'key', ...Object.keys(RECORDS)]

function selectInBook(scope: Scope, kind: string, ids: string[]): SQL<Found> | [] {
  if (kind === 'tag') return sql<Found>`SELECT asked_id AS id, name FROM (${selectResolvedTags(scope, ids)})`
  // A view that is someone's own by now keeps its new name to itself.
  if (kind === 'view')
    return sql<Found>`SELECT id, name FROM views WHERE book = ${scope.book} AND owner_id IS NULL AND id IN ${listOf(ids)}`
  if (kind === 'contact')
    return sql<Found>`
      SELECT asked.value AS id, ${CONTACT_NAME} AS name FROM ${each(ids)} asked
      CROSS JOIN contacts ON contacts.book = ${scope.book} AND contacts.id = ${currentId(scope, sql`asked.value`)}`
  const [table, name] = RECORDS[kind] ?? []
  if (!table) return []
  return sql<Found>`SELECT id, ${name} AS name FROM ${sql.identifier(table)} WHERE book = ${scope.book} AND id IN ${listOf(ids)}`
}

/** A user is named also after they have left, so the ids must come from the workspace's own records. */
function selectInDirectory(scope: Scope, kind: string, ids: string[]): SQL<Found> | [] {
  if (kind === 'member') return sql<Found>`SELECT id, email AS name FROM users WHERE id IN ${listOf(ids)}`
  if (kind !== 'key') return []
  return sql<Found>`SELECT id, name FROM api_keys WHERE workspace_id = ${scope.workspaceId} AND id IN ${listOf(ids)}`
}

/** By id, in at most two calls. What is gone has no entry, and the id of something merged gives its heir's name. */
export async function findNames(scope: Scope, wanted: Wanted[]): Promise<Map<string, string>> {
  const kinds = [...Map.groupBy(wanted, ({ kind }) => kind)]
  const read = async (db: Database, select: typeof selectInBook): Promise<Found[]> => {
    const statements = kinds.flatMap(([kind, things]) => select(scope, kind, [...new Set(things.map(({ id }) => id))]))
    return statements.length > 0 ? (await db.batch(statements)).flat() : []
  }
  const found = await Promise.all([read(scope.db, selectInBook), read(scope.storage.directory, selectInDirectory)])
  return new Map(found.flat().map(({ id, name }) => [id, name]))
}
