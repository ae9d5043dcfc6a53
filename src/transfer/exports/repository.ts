import { type SQL, sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import { JobRecords } from '../../book/jobs/records'
import { markJob } from '../../book/jobs/repository'
import { within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { Selection } from '../../crm/contacts/filter/selection'
import { type StoredContact, selectContacts } from '../../crm/contacts/repository'
import type { Guard } from '../../platform/db/sql'
import { each, failIf, listOf, only, query } from '../../platform/db/sql'
import { TagbookError } from '../../platform/errors'
import type { StoredFile } from '../../platform/files/files'
import { GIVE_WAY_MS } from '../../platform/limits'
import { recordEvent, recordEventFrom } from './events'
import { CUSTOM_KEYS_BYTES, EXPORT_PAGE_BYTES, MAX_CUSTOM_COLUMNS, MAX_RUNNING_EXPORTS } from './limits'
import { type ExportRow, exportJobs } from './tables'

const BYTES_PER_TAG = 80

class TooLarge extends Error {}

/** Undefined where these contacts together are more than `maxBytes`. */
async function readWithin<Row>(
  selection: Selection,
  keys: number[],
  size: { of: SQL; maxBytes: number },
  statement: SQL<Row>,
): Promise<Row[] | undefined> {
  const bytes = sql`SELECT ${size.of} FROM contacts WHERE key IN ${listOf(keys)}`
  try {
    const guard = failIf(sql`(${bytes}) > ${size.maxBytes}`, () => new TooLarge())
    const [, rows] = await selection.scope.db.batch([guard, statement, ...selection.guards])
    return rows
  } catch (error) {
    if (error instanceof TooLarge) return undefined
    throw error
  }
}

export function findContacts(selection: Selection, keys: number[]): Promise<StoredContact[] | undefined> {
  const of = sql`
    total(octet_length(custom_fields)) + total(octet_length(notes))
      + ${BYTES_PER_TAG} * total((SELECT count(*) FROM contact_tags WHERE contact_key = contacts.key))`
  const contacts = selectContacts(selection.stillMatching(keys), sql`contacts.key`)
  return readWithin(selection, keys, { of, maxBytes: EXPORT_PAGE_BYTES }, contacts)
}

export type CustomKey = { key: string | null; is_json: number }

/** The keys that these contacts' custom fields have, and whether any value under each is not text. Null stands for second addresses. */
export function findCustomKeys(selection: Selection, keys: number[]): Promise<CustomKey[] | undefined> {
  const customKeys = sql`
    SELECT field.key, max(field.type != 'text') AS is_json
    FROM ${each(keys)} listed CROSS JOIN contacts ON contacts.key = listed.value CROSS JOIN json_each(custom_fields) field
    WHERE +book = ${selection.scope.book}
    GROUP BY field.key ORDER BY count(*) DESC LIMIT ${2 * MAX_CUSTOM_COLUMNS}`
  const size = { of: sql`total(octet_length(custom_fields))`, maxBytes: CUSTOM_KEYS_BYTES }
  const others = sql`SELECT NULL, 0 FROM contact_addresses WHERE contact_key ${within({ from: keys[0] ?? 0, to: keys.at(-1) ?? 0 })} LIMIT 1`
  return readWithin(
    selection,
    keys,
    size,
    sql<CustomKey>`SELECT * FROM (${customKeys}) UNION ALL SELECT * FROM (${others})`,
  )
}

export const exportRecords = new JobRecords<ExportRow, 'export'>('export', recordEventFrom)

export async function insertExport(
  scope: Scope,
  row: Pick<ExportRow, 'id' | 'filename' | 'format' | 'filter' | 'total_rows' | 'surveyed_position' | 'last_position'>,
): Promise<ExportRow> {
  const running = sql`SELECT count(*) FROM jobs WHERE book = ${scope.book} AND kind = 'export' AND state = 'running'`
  const message = `A workspace can run ${MAX_RUNNING_EXPORTS} exports at once. Wait for one to end, or cancel one.`
  const [rows] = await commit(
    scope,
    [
      failIf(
        sql`(${running}) >= ${MAX_RUNNING_EXPORTS}`,
        () => new TagbookError('RATE_LIMITED', message, undefined, 5),
      ),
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

export async function recordSurvey(scope: Scope, record: ExportRow, to: number, columns: string): Promise<void> {
  const { id, surveyed_position } = record
  await commit(scope, [
    exportRecords.requireThat(scope, id, sql`status = 'processing' AND surveyed_position = ${surveyed_position}`),
    exportRecords.update(scope, id, sql`surveyed_position = ${to}, custom_columns = ${columns}`),
    markJob(scope, 'export', id, 'running'),
  ])
}

/** `packing` comes with the last rows of a workbook, which is not complete with them. */
export type Part = { name: string; bytes: number; rows: number; to: number; isLast: boolean; packing: string | null }

export async function recordPart(scope: Scope, { id, position }: ExportRow, part: Part): Promise<void> {
  await commit(scope, [
    exportRecords.requireThat(scope, id, sql`status = 'processing' AND position = ${position} AND packing IS NULL`),
    exportRecords.update(
      scope,
      id,
      sql`position = ${part.to}, processed_rows = processed_rows + ${part.rows}, bytes = bytes + ${part.bytes},
        parts = json_insert(parts, '$[#]', ${part.name}), packing = ${part.packing}`,
    ),
    ...(part.isLast
      ? [
          exportRecords.update(scope, id, sql`total_rows = processed_rows`),
          ...exportRecords.ending(scope, id, 'completed'),
        ]
      : [markJob(scope, 'export', id, 'running')]),
  ])
}

function requirePacking(scope: Scope, { id, packing }: ExportRow): Guard {
  return exportRecords.requireThat(scope, id, sql`status = 'processing' AND packing = ${packing}`)
}

export async function recordPacking(scope: Scope, record: ExportRow, packing: string): Promise<void> {
  await commit(scope, [
    requirePacking(scope, record),
    exportRecords.set(scope, record.id, { packing }),
    markJob(scope, 'export', record.id, 'running'),
  ])
  // Locally, work that only calls R2 and D1 never lets another request in.
  await scheduler.wait(GIVE_WAY_MS)
}

/** Completes an export, with these parts in place of its plain ones. */
export async function recordWorkbook(scope: Scope, record: ExportRow, parts: StoredFile[]): Promise<void> {
  await commit(scope, [
    requirePacking(scope, record),
    exportRecords.set(scope, record.id, {
      parts: JSON.stringify(parts.map(({ name }) => name)),
      bytes: parts.reduce((sum, { bytes }) => sum + bytes, 0),
      total_rows: record.processed_rows,
    }),
    ...exportRecords.ending(scope, record.id, 'completed'),
  ])
}
