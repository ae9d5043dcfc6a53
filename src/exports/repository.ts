import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../book/commit'
import { recordEvent } from '../book/events'
import type { Scope } from '../book/scope'
import type { Selection } from '../contacts/filter/selection'
import { type StoredContact, selectContacts } from '../contacts/repository'
import { type ExportRow, exportJobs } from '../db/schema'
import { each, failIf, listOf, only, query, type Statement } from '../db/sql'
import { forgetJob, listRecords, markJob, requirePosition } from '../jobs/repository'
import { EXPORT_PAGE_BYTES, MAX_CUSTOM_COLUMNS } from '../limits'
import type { PageQuery } from '../pages'

const BYTES_PER_TAG = 80

class TooLarge extends Error {}

/** Undefined where several contacts together are more than a page may hold. */
export async function findContacts(selection: Selection, keys: number[]): Promise<StoredContact[] | undefined> {
  const matching = selection.stillMatching(keys)
  const bytes = sql`
    SELECT total(octet_length(custom_fields)) + total(octet_length(notes))
      + ${BYTES_PER_TAG} * total((SELECT count(*) FROM contact_tags WHERE contact_key = contacts.key))
    FROM contacts WHERE key IN ${listOf(keys)}`
  try {
    const [, rows] = await selection.scope.db.batch([
      failIf(sql`(${bytes}) > ${EXPORT_PAGE_BYTES}`, () => new TooLarge()),
      selectContacts(matching, sql`contacts.key`),
      ...selection.guards,
    ])
    return rows
  } catch (error) {
    if (error instanceof TooLarge) return undefined
    throw error
  }
}

/** The keys that these contacts' custom fields have, and whether any value under each is not text. */
export function findCustomKeys(selection: Selection, keys: number[]): Promise<{ key: string; is_json: number }[]> {
  return selection.read(sql`
    SELECT field.key, max(field.type != 'text') AS is_json
    FROM ${each(keys)} listed CROSS JOIN contacts ON contacts.key = listed.value CROSS JOIN json_each(custom_fields) field
    WHERE +book = ${selection.scope.book}
    GROUP BY field.key ORDER BY count(*) DESC LIMIT ${2 * MAX_CUSTOM_COLUMNS}`)
}

const recordOf = (scope: Scope, id: string): SQL => sql`exports WHERE book = ${scope.book} AND id = ${id}`

function update(scope: Scope, id: string, assignments: SQL): SQL {
  return sql`UPDATE exports SET ${assignments} WHERE book = ${scope.book} AND id = ${id}`
}

export function findExport(scope: Scope, id: string): Promise<ExportRow | undefined> {
  return scope.db.first(sql<ExportRow>`SELECT * FROM ${recordOf(scope, id)}`)
}

export function findExports(
  scope: Scope,
  before: string | undefined,
  page: PageQuery,
): Promise<{ rows: ExportRow[]; total: number | null }> {
  return listRecords<ExportRow>(scope, 'exports', before, page)
}

export async function insertExport(
  scope: Scope,
  row: Pick<ExportRow, 'id' | 'filename' | 'format' | 'filter' | 'total_rows' | 'last_position'>,
): Promise<ExportRow> {
  const [rows] = await commit(
    scope,
    [
      markJob(scope, 'export', row.id, 'running'),
      recordEvent(scope, 'export.created', [row.id], { format: row.format, total_rows: row.total_rows }),
    ],
    query
      .insert(exportJobs)
      .values({ ...row, book: scope.book, status: 'processing', created_at: Date.now() })
      .returning(),
  )
  return only(rows)
}

export type Part = { name: string; bytes: number; rows: number; to: number; columns: string; isLast: boolean }

export async function recordPart(scope: Scope, { id, position }: ExportRow, part: Part): Promise<void> {
  await commit(scope, [
    requirePosition(recordOf(scope, id), position),
    update(
      scope,
      id,
      sql`position = ${part.to}, processed_rows = processed_rows + ${part.rows}, bytes = bytes + ${part.bytes},
        custom_columns = ${part.columns}, parts = json_insert(parts, '$[#]', ${part.name})`,
    ),
    ...(part.isLast
      ? [update(scope, id, sql`total_rows = processed_rows`), ...ending(scope, id, 'completed', null)]
      : [markJob(scope, 'export', id, 'running')]),
  ])
}

export async function failExport(scope: Scope, id: string, failure: string): Promise<void> {
  await commit(scope, [requirePosition(recordOf(scope, id)), ...ending(scope, id, 'failed', failure)])
}

function ending(scope: Scope, id: string, status: 'completed' | 'failed', failure: string | null): Statement[] {
  return [
    update(scope, id, sql`status = ${status}, failure = ${failure}, completed_at = ${Date.now()}`),
    markJob(scope, 'export', id, 'idle'),
    recordEvent(scope, `export.${status}`, [id]),
  ]
}

export async function deleteExport(scope: Scope, id: string): Promise<void> {
  await commit(scope, [sql`DELETE FROM ${recordOf(scope, id)}`, forgetJob(scope, id)])
}
