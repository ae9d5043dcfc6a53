// The contents of an export, the same for the stream and for the job.

import type { KeyRange } from '../../book/key-range'
import { layoutOf } from '../../book/layout'
import { presentContacts } from '../../crm/contacts/fields'
import type { Selection } from '../../crm/contacts/filter/selection'
import type { StoredContact } from '../../crm/contacts/repository'
import { OTHER_EMAILS } from '../../platform/files/spreadsheet'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { canBeHeader, csv } from './formats/csv'
import type { CustomColumn, Format } from './formats/format'
import { CUSTOM_KEYS_CHUNK, MAX_CUSTOM_COLUMNS } from './limits'
import { findContacts, findCustomKeys } from './repository'
import type { FormatName } from './schemas'

/** Some contacts as bytes of the file. `lastKey` is where the next page starts after. */
export type FilePage = { chunks: AsyncGenerator<Uint8Array>; rows: number; lastKey: number }

// Few enough that what is made on the way dies young. A whole page's would wait for a full garbage collection.
const WRITTEN_AT_ONCE = 100

const ndjson: Format = {
  type: 'application/x-ndjson',
  head: () => '',
  write: (contact) => `${JSON.stringify(contact)}\n`,
}

export async function formatNamed(name: FormatName): Promise<Format> {
  if (name === 'xlsx') return (await import('./formats/xlsx')).xlsx
  return name === 'vcf' ? (await import('./formats/vcard')).vcard : { csv, ndjson }[name]
}

export const hasColumns = (name: FormatName): name is 'csv' | 'xlsx' => name === 'csv' || name === 'xlsx'

/**
 * A header needs every custom field before the first row, which takes a pass of its own. This gives
 * the columns as they grow.
 */
export async function* surveyColumns(
  selection: Selection,
  known: CustomColumn[],
  range?: KeyRange,
): AsyncGenerator<{ columns: CustomColumn[]; lastKey: number }> {
  const { hidden } = await layoutOf(selection.scope)
  const found = new Map(known.map(({ key, isJson }) => [key, isJson]))
  for await (const { rows, lastKey } of inRuns(selection, range, CUSTOM_KEYS_CHUNK, findCustomKeys)) {
    for (const { key, is_json } of rows) {
      if (key === null) {
        found.set(OTHER_EMAILS, false)
        continue
      }
      const hasRoom = found.has(key) || found.size < MAX_CUSTOM_COLUMNS
      if (hasRoom && canBeHeader(key) && !hidden.includes(key)) found.set(key, found.get(key) || is_json === 1)
    }
    const columns = [...found].map(([key, isJson]) => ({ key, isJson }))
    yield { columns: columns.sort((a, b) => (a.key < b.key ? -1 : 1)), lastKey }
  }
}

export async function* pagesOf(
  selection: Selection,
  format: Format,
  columns: CustomColumn[],
  range?: KeyRange,
): AsyncGenerator<FilePage> {
  const encoder = new TextEncoder()
  async function* chunksOf(rows: StoredContact[]): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < rows.length; start += WRITTEN_AT_ONCE) {
      const contacts = await presentContacts(selection.scope, rows.slice(start, start + WRITTEN_AT_ONCE))
      yield encoder.encode(contacts.map((contact) => format.write(contact, columns)).join(''))
    }
  }
  for await (const { rows, lastKey } of inRuns(selection, range, CHUNK_CONTACTS, findContacts)) {
    yield { chunks: chunksOf(rows), rows: rows.length, lastKey }
  }
}

/** Reads the selected contacts in runs, and in shorter ones from the first that `read` finds too large. */
async function* inRuns<Row>(
  selection: Selection,
  range: KeyRange | undefined,
  firstSize: number,
  read: (selection: Selection, keys: number[]) => Promise<Row[] | undefined>,
): AsyncGenerator<{ rows: Row[]; lastKey: number }> {
  let size = firstSize
  for await (const keys of selection.allKeys(range)) {
    for (let start = 0; start < keys.length; ) {
      const run = keys.slice(start, start + size)
      const rows = await read(selection, run)
      if (!rows) size = Math.ceil(run.length / 2)
      else {
        start += run.length
        yield { rows, lastKey: run.at(-1) ?? 0 }
      }
    }
  }
}
