import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

export const segments = sqliteTable(
  'segments',
  {
    book: book(),
    id: text().notNull(),
    name: text().notNull(),
    filter: text().notNull(),
    /** JSON: those that the filter names, so that one call can read the segment and its tags. */
    tag_ids: text().notNull(),
    /** JSON: what its names of stages and fields stood for when it was saved. */
    meanings: text().notNull(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

export type SegmentRow = typeof segments.$inferSelect
