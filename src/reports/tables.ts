import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../book/tables'

/** A segment's last count of a day. Those of a deleted segment go with the next day's snapshot. */
export const segmentSizes = sqliteTable(
  'segment_sizes',
  {
    book: book(),
    segment_id: text().notNull(),
    day: integer().notNull(),
    /** Null where the filter could not be used. */
    size: integer(),
    filter_digest: text().notNull(),
    counted_at: integer().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.segment_id, t.day] })],
)

export type SizeRow = typeof segmentSizes.$inferSelect
