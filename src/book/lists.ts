// A list of contacts that only grows, under the id of the import that has written them. It takes one row for each chunk,
// and none for a contact. It may still name contacts that have been deleted.
import { type SQL, sql } from 'drizzle-orm'
import { listOf, type Statement } from '../platform/db/sql'
import { LIST_PARTS_PER_READ } from '../platform/limits'
import type { Merger } from './book-table'
import { aspectsOf } from './index/aspects'
import { type Bits, setBit } from './index/bits'
import { logChange } from './index/changes'
import type { IndexReader } from './index/reader'
import type { Scope } from './scope'

/** No packed column reads this aspect, so a list causes no packing. */
export const LIST_ASPECTS = aspectsOf('tags')

/** What follows FROM. It ends in a WHERE clause. */
export const partsOfList = (scope: Scope, id: string): SQL =>
  sql`contact_lists WHERE contact_lists.book = ${scope.book} AND contact_lists.id = ${id}`

/** Of a row of `contact_lists`. With commas at both ends, the text is searched faster than JSON is parsed. */
const names = (sequence: SQL): SQL =>
  sql`(${sequence} BETWEEN lowest AND highest AND instr(sequences, ',' || ${sequence} || ','))`

export function startList(scope: Scope, id: string): SQL {
  return sql`INSERT INTO contact_lists (book, id, part, lowest, highest, sequences) VALUES (${scope.book}, ${id}, -1, 0, 0, ',')`
}

/** `part` is any number that the list does not have yet. `known` are those of the ids that the commit has not created. */
export function addToList(
  scope: Scope,
  id: string,
  part: number,
  { ids, known }: { ids: string[]; known: string[] },
): Statement[] {
  if (ids.length === 0) return []
  const keysOf = (some: string[]): SQL =>
    sql`SELECT key FROM contacts WHERE book = ${scope.book} AND id IN ${listOf(some)}`
  return [
    sql`
      INSERT INTO contact_lists (book, id, part, lowest, highest, sequences)
      SELECT ${scope.book}, ${id}, ${part}, min(sequence), max(sequence), ',' || group_concat(sequence) || ','
      FROM (SELECT key & 0xffffffff AS sequence FROM (${keysOf(ids)}))`,
    ...(known.length > 0 ? [logChange(scope, LIST_ASPECTS, keysOf(known))] : []),
  ]
}

export function isListed(scope: Scope, id: string, key: SQL): SQL {
  return sql`((SELECT 1 FROM ${partsOfList(scope, id)} AND ${names(sql`(${key} & 0xffffffff)`)}) IS NOT NULL)`
}

export async function readList(index: IndexReader, id: string): Promise<Bits> {
  const bits = new Uint8Array(index.length)
  for (let after: number | undefined = -1; after !== undefined; ) {
    const [parts]: [{ part: number; sequences: string }[]] = await index.read(sql<{ part: number; sequences: string }>`
      SELECT part, sequences FROM ${partsOfList(index.scope, id)} AND part > ${after} ORDER BY part LIMIT ${LIST_PARTS_PER_READ}`)
    for (const { sequences } of parts)
      for (const sequence of JSON.parse(`[${sequences.slice(1, -1)}]`)) setBit(bits, sequence)
    after = parts[LIST_PARTS_PER_READ - 1]?.part
  }
  return bits
}

export function handOverLists(scope: Scope, { heir, sources }: Merger): Statement[] {
  const sequence = sql`(${heir} & 0xffffffff)`
  return [
    sql`
      UPDATE contact_lists
      SET sequences = sequences || ${sequence} || ',', lowest = min(lowest, ${sequence}), highest = max(highest, ${sequence})
      WHERE book = ${scope.book} AND EXISTS (SELECT 1 FROM ${sources} WHERE ${names(sql`(value & 0xffffffff)`)})`,
    logChange(scope, LIST_ASPECTS, sql`SELECT ${heir}`),
  ]
}
