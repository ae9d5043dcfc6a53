// Answers a condition from the contacts' rows, in calls that are each short.

import { sql } from 'drizzle-orm'
import { type Bits, setBit } from '../../../book/index/bits'
import type { IndexReader } from '../../../book/index/reader'
import { keyOf } from '../../../book/key-range'
import { only } from '../../../platform/db/sql'
import { FIRST_SCAN_COST, KEYS_PER_READ, MOST_SCANNED_AT_ONCE, SCAN_CALL_MS } from '../limits'
import type { Condition } from './condition'
import { candidatesFor, testCost } from './sql'

type Scanned = { scanned: number; last_key: number; hits: string }

/** Goes through the candidates that the narrowest index gives. `rows` says how many those were. */
export async function scan(index: IndexReader, condition: Condition): Promise<{ bits: Bits; rows: number }> {
  const { scope, book } = index
  const bits = new Uint8Array(index.length)
  let [from, rows, size] = [keyOf(scope, 1), 0, 0]
  while (from <= book.last_contact_key) {
    const { source, test, rest } = candidatesFor(scope, condition, { from, to: book.last_contact_key })
    size ||= Math.min(Math.ceil(FIRST_SCAN_COST / Math.max(testCost(rest), 1)), KEYS_PER_READ)
    const [found] = await index.read(sql<Scanned>`
      SELECT count(*) AS scanned, max(key) AS last_key, json_group_array(key & 0xffffffff) FILTER (WHERE holds) AS hits
      FROM (SELECT ${source.key} AS key, ${test} AS holds FROM ${source.from} WHERE ${source.where} ORDER BY 1 LIMIT ${size})`)
    const { scanned, last_key, hits } = only(found)
    for (const sequence of JSON.parse(hits)) setBit(bits, sequence)
    rows += scanned
    if (scanned < size) break
    from = last_key + 1
    size = Math.min(Math.ceil((size * SCAN_CALL_MS) / scope.db.lastCallMs), 2 * size, MOST_SCANNED_AT_ONCE)
  }
  return { bits, rows }
}
