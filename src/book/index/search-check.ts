// A contentless index cannot be read back, and asking it for every trigram would take a quarter of an hour
// for a million contacts. So a contact counts as rightly indexed where its entry has the right number of
// tokens, and is found by exactly the pairs of characters that it holds.

import { sql } from 'drizzle-orm'
import { each, int } from '../../platform/db/sql'
import { type KeyRange, within } from '../key-range'
import type { Scope } from '../scope'
import type { ContactRow } from '../tables'
import type { SearchedFields } from './search-index'

import { searchTokens } from './search-index'

/** How many of a range's entries are wrong, missing or left over. Contacts that have changed since are passed over. */
export async function countMisindexed(scope: Scope, range: KeyRange, contacts: IndexedContact[]): Promise<number> {
  const sizes = new Map<number, string>()
  const holders = new Map<string, Set<number>>()
  for (const contact of contacts) {
    const columns = searchTokens(contact).map((tokens) => tokens.split(' ').filter(Boolean))
    sizes.set(contact.key, columns.map(({ length }) => varint(length)).join(''))
    for (const pair of columns.flat().filter((token) => token.length === 2)) {
      holders.set(pair, (holders.get(pair) ?? new Set<number>()).add(contact.key - range.from))
    }
  }
  const [entries, hits] = await scope.db.batch([
    sql<{ key: number; revision: number | null; size: string | null }>`
      SELECT key, revision, (SELECT hex(sz) FROM contact_search_docsize sized WHERE sized.id = key) AS size
      FROM contacts WHERE key ${within(range)}
      UNION ALL SELECT id, NULL, NULL FROM contact_search_docsize entry
      WHERE id ${within(range)} AND NOT EXISTS (SELECT 1 FROM contacts WHERE key = entry.id)`,
    sql<{ pair: string; offsets: string }>`
      SELECT value AS pair, (
        SELECT json_group_array(rowid - ${int(range.from)}) FROM contact_search
        WHERE contact_search MATCH '"' || value || '"' AND rowid ${within(range)}
      ) AS offsets FROM ${each([...holders.keys()])}`,
  ])
  const wrongOffsets = new Set(
    hits.flatMap(({ pair, offsets }) => [
      ...new Set<number>(JSON.parse(offsets)).symmetricDifference(holders.get(pair) ?? new Set()),
    ]),
  )
  const revisions = new Map(contacts.map(({ key, revision }) => [key, revision]))
  return entries.filter(
    ({ key, revision, size }) =>
      revision === null ||
      (revision === revisions.get(key) && (size !== sizes.get(key) || wrongOffsets.has(key - range.from))),
  ).length
}

/** As SQLite stores a number below 2^21, in hex. */
function varint(value: number): string {
  const groups = [value >> 14, (value >> 7) & 127, value & 127].slice(value >> 14 ? 0 : value >> 7 ? 1 : 2)
  return Uint8Array.from(groups, (group, i) => (i + 1 < groups.length ? group | 128 : group))
    .toHex()
    .toUpperCase()
}

export type IndexedContact = SearchedFields & Pick<ContactRow, 'key' | 'revision'>
