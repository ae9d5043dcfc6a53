import { type SQL, sql } from 'drizzle-orm'
import { StaleRead } from '../platform/db/failures'
import { failIf, type Guard } from '../platform/db/sql'
import { CHUNK_CONTACTS } from '../platform/limits'
import { randomHex } from '../platform/text/bytes'
import { columnList } from './book-table'
import { bookTables } from './feature'
import { renewVersion } from './index/changes'
import { withLimitedMerging } from './index/search-index'
import { wholeBook, within } from './key-range'
import type { Scope } from './scope'
import type { BookRow } from './tables'

/** Starts an empty book, unless it is there. `number` is the workspace's, which the same batch may only just have drawn. */
export function openBook(workspaceId: string, number: SQL, status: BookRow['status'] = 'open', epoch = 0): SQL {
  return sql`
    INSERT INTO books (number, workspace_id, status, epoch, version, last_contact_key, last_tag_key)
    VALUES (${number}, ${workspaceId}, ${status}, ${epoch}, ${randomHex(12)}, ${number} << 32, ${number} << 32)
    ON CONFLICT (number) DO NOTHING`
}

export function selectBook(scope: Scope): SQL<BookRow> {
  return sql`SELECT * FROM books WHERE number = ${scope.book}`
}

/** Applies to requests that are already running too. A book of a later epoch than the scope's is left alone. */
export function changeStatus(scope: Scope, from: BookRow['status'][], to: BookRow['status']): SQL {
  const { epoch } = scope.place
  return sql`
    UPDATE books SET status = ${to}, epoch = ${epoch}, ${renewVersion()}
    WHERE number = ${scope.book} AND epoch <= ${epoch} AND status IN ${from}`
}

export function requireBook(scope: Scope, condition: SQL): Guard {
  const book = sql`SELECT 1 FROM books WHERE number = ${scope.book} AND epoch = ${scope.place.epoch} AND ${condition}`
  return failIf(sql`NOT EXISTS (${book})`, () => new StaleRead())
}

export function requireFrozen(scope: Scope): Guard {
  return requireBook(scope, sql`status = 'frozen'`)
}

type Part = { from: SQL; key: SQL; owned: SQL; chunk: number; wrap?: (deletion: SQL) => SQL[] }

/** Children first. */
function partsOf(scope: Scope): Part[] {
  const search = { from: sql`contact_search`, key: sql`rowid`, owned: sql`rowid ${within(wholeBook(scope))}` }
  return [
    { ...search, chunk: 2 * CHUNK_CONTACTS, wrap: withLimitedMerging },
    ...bookTables(scope)
      .toReversed()
      .map((table) => ({
        from: table.from,
        key: columnList(table.holdsKeys(table.order[0] ?? '') ? table.order : [...table.owners, ...table.order]),
        owned: table.owned(scope),
        chunk: 2 * table.chunk,
      })),
  ]
}

/** Closes a book and deletes it, chunk by chunk. Run again, it goes on where it stopped. */
export async function eraseBook(scope: Scope): Promise<void> {
  const parts = partsOf(scope)
  const [, [book], ...found] = await scope.db.write([
    changeStatus(scope, ['open', 'frozen', 'filling', 'closed'], 'closed'),
    selectBook(scope),
    ...parts.map(({ from, owned }) => sql`SELECT 1 FROM ${from} WHERE ${owned} LIMIT 1`),
  ])
  if (!book) return
  const isClosed = requireBook(scope, sql`status = 'closed'`)
  for (const { from, key, owned, chunk, wrap } of parts.filter((_, i) => found[i]?.length)) {
    const deletion = sql`DELETE FROM ${from} WHERE (${key}) IN (SELECT ${key} FROM ${from} WHERE ${owned} LIMIT ${chunk})`
    const beyond = sql<{ more: number }>`
      SELECT count(*) > ${chunk} AS more FROM (SELECT 1 FROM ${from} WHERE ${owned} LIMIT ${chunk + 1})`
    for (let more = true; more; ) {
      const [, [left]] = await scope.db.write([isClosed, beyond, ...(wrap?.(deletion) ?? [deletion])])
      more = left?.more === 1
    }
  }
  await scope.db.write([isClosed, sql`DELETE FROM books WHERE number = ${scope.book}`])
}
