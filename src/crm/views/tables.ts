import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

export const views = sqliteTable(
  'views',
  {
    book: book(),
    id: text().notNull(),
    name: text().notNull(),
    /** The id of the one user who sees it. Null where it is shared. */
    owner_id: text(),
    /** JSON, as the API takes a filter in a body. */
    filter: text().notNull(),
    /** JSON: the order, the grouping and the columns. */
    arrangement: text().notNull(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

export type ViewRow = typeof views.$inferSelect
