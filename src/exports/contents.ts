// The contents of an export, the same for the stream and for the job.
import type { KeyRange } from '../book/key-range'
import { presentContact } from '../contacts/fields'
import type { Selection } from '../contacts/filter/selection'
import { halves } from '../db/sql'
import { CHUNK_CONTACTS, CUSTOM_KEYS_CHUNK, MAX_CUSTOM_COLUMNS } from '../limits'
import { canBeHeader, csv } from './formats/csv'
import type { CustomColumn, Format } from './formats/format'
import { findContacts, findCustomKeys } from './repository'
import type { FormatName } from './schemas'

/** Some contacts as bytes of the file. `lastKey` is where the next page starts after. */
export type FilePage = { bytes: Uint8Array; rows: number; lastKey: number }

const ndjson: Format = {
  type: 'application/x-ndjson',
  head: () => '',
  write: (contact) => `${JSON.stringify(contact)}\n`,
}

export async function formatNamed(name: FormatName): Promise<Format> {
  return name === 'vcf' ? (await import('./formats/vcard')).vcard : { csv, ndjson }[name]
}

/** A CSV's header needs every custom field before the first row, which takes a pass of its own. */
export async function customColumnsOf(selection: Selection, name: FormatName): Promise<CustomColumn[]> {
  const found = new Map<string, boolean>()
  for await (const keys of name === 'csv' ? runsOf(selection.allKeys(), () => CUSTOM_KEYS_CHUNK) : []) {
    for (const { key, is_json } of await findCustomKeys(selection, keys)) {
      const hasRoom = found.has(key) || found.size < MAX_CUSTOM_COLUMNS
      if (hasRoom && canBeHeader(key)) found.set(key, found.get(key) || is_json === 1)
    }
  }
  return [...found].map(([key, isJson]) => ({ key, isJson })).sort((a, b) => (a.key < b.key ? -1 : 1))
}

export async function* pagesOf(
  selection: Selection,
  format: Format,
  columns: CustomColumn[],
  range?: KeyRange,
): AsyncGenerator<FilePage> {
  const encoder = new TextEncoder()
  let size = CHUNK_CONTACTS
  async function* pagesAmong(keys: number[]): AsyncGenerator<FilePage> {
    const rows = await findContacts(selection, keys)
    if (!rows) {
      // Later pages start at the size that has fitted.
      size = Math.ceil(keys.length / 2)
      for (const half of halves(keys)) yield* pagesAmong(half)
    } else {
      const text = rows.map((row) => format.write(presentContact(selection.scope, row), columns)).join('')
      yield { bytes: encoder.encode(text), rows: rows.length, lastKey: keys.at(-1) ?? 0 }
    }
  }
  for await (const keys of runsOf(selection.allKeys(range), () => size)) yield* pagesAmong(keys)
}

async function* runsOf(lists: AsyncIterable<number[]>, size: () => number): AsyncGenerator<number[]> {
  for await (const list of lists) for (const keys = [...list]; keys.length > 0; ) yield keys.splice(0, size())
}
