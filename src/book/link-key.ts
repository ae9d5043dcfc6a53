// The key of a workspace's unsubscribe links. It is there from the start, so that every backup has it.
import { type SQL, sql } from 'drizzle-orm'
import { randomHex } from '../platform/text/bytes'
import { Document } from './document'

export const linksDocument = new Document<{ secret: string | null }>('links', { secret: null })

export const newLinkKey = (): string => randomHex(64)

export function insertLinkKey(book: SQL): SQL {
  return sql`INSERT INTO documents (book, name, revision, content) VALUES (${book}, 'links', 1, ${JSON.stringify({ secret: newLinkKey() })})`
}
