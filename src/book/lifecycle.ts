import { type SQL, sql } from 'drizzle-orm'
import { only } from '../db/sql'
import { CHUNK_CONTACTS, CHUNK_LINKS } from '../limits'
import { NEW_VERSION } from './commit'
import { wholeBook, within } from './key-range'
import type { Scope } from './scope'

/** Starts an empty book. `number` is the workspace's, which its own batch may only just have drawn. */
export function openBook(workspaceId: string, number: SQL): SQL {
  return sql`
    INSERT INTO books (number, workspace_id, version, last_contact_key, last_tag_key)
    VALUES (${number}, ${workspaceId}, ${NEW_VERSION}, ${number} << 32, ${number} << 32)`
}

/** Makes every later commit fail, those of requests that are already running too. */
export function closeBook(scope: Scope): SQL {
  return sql`UPDATE books SET status = 'closed', version = ${NEW_VERSION} WHERE number = ${scope.book}`
}

type Part = { table: string; key: string; owned: SQL; chunk: number }

/** Every table of a book, children first. */
function partsOf(scope: Scope): Part[] {
  const range = within(wholeBook(scope))
  return [
    { table: 'contact_tags', key: 'contact_key, tag_key', owned: sql`contact_key ${range}`, chunk: 2 * CHUNK_LINKS },
    { table: 'contact_search', key: 'rowid', owned: sql`rowid ${range}`, chunk: 4 * CHUNK_CONTACTS },
    { table: 'contacts', key: 'key', owned: sql`key ${range}`, chunk: 2 * CHUNK_CONTACTS },
    { table: 'bitmaps', key: 'book, name, block', owned: sql`book = ${scope.book}`, chunk: CHUNK_LINKS },
    {
      table: 'tag_aliases',
      key: 'workspace_id, id',
      owned: sql`workspace_id = ${scope.workspaceId}`,
      chunk: CHUNK_LINKS,
    },
    { table: 'tags', key: 'key', owned: sql`workspace_id = ${scope.workspaceId}`, chunk: CHUNK_CONTACTS },
    { table: 'import_failures', key: 'rowid', owned: sql`book = ${scope.book}`, chunk: 20 },
    ...['imports', 'exports', 'jobs'].map((table) => ({
      table,
      key: 'book, id',
      owned: sql`book = ${scope.book}`,
      chunk: 100,
    })),
    { table: 'events', key: 'key', owned: sql`key ${range}`, chunk: CHUNK_CONTACTS },
    { table: 'books', key: 'number', owned: sql`number = ${scope.book}`, chunk: 1 },
  ]
}

/** Deletes a closed book, chunk by chunk. Run again, it goes on where it stopped. */
export async function eraseBook(scope: Scope): Promise<void> {
  for (const { table, key, owned, chunk } of partsOf(scope)) {
    const [from, columns] = [sql.identifier(table), sql.raw(key)]
    for (let more = true; more; ) {
      const [, left] = await scope.db.batch([
        sql`DELETE FROM ${from} WHERE (${columns}) IN (SELECT ${columns} FROM ${from} WHERE ${owned} LIMIT ${chunk})`,
        sql<{ more: number }>`SELECT EXISTS (SELECT 1 FROM ${from} WHERE ${owned}) AS more`,
      ])
      more = only(left).more === 1
    }
  }
}
