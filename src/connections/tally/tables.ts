import { primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

/** The form submissions that have been taken in. */
export const submissions = sqliteTable('submissions', { book: book(), id: text().notNull() }, (t) => [
  primaryKey({ columns: [t.book, t.id] }),
])
