import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

export const exportJobs = sqliteTable(
  'exports',
  {
    book: book(),
    id: text().notNull(),
    filename: text().notNull(),
    format: text({ enum: ['csv', 'ndjson', 'vcf', 'xlsx'] }).notNull(),
    status: text({ enum: ['processing', 'completed', 'failed', 'cancelled'] }).notNull(),
    failure: text(),
    total_rows: integer().notNull(),
    processed_rows: integer().notNull().default(0),
    bytes: integer().notNull().default(0),
    /** Sequences: of the last contact written, of the last whose custom fields are known, and of the last to export. */
    position: integer().notNull().default(0),
    surveyed_position: integer().notNull(),
    last_position: integer().notNull(),
    created_at: integer().notNull(),
    completed_at: integer(),
    /** JSON: the filter, and under `meanings` what its names stood for at the start. */
    filter: text().notNull(),
    custom_columns: text().notNull().default('[]'),
    /** JSON: the names of the file's parts in R2. */
    parts: text().notNull().default('[]'),
    /** JSON: the sheets of a workbook that are packed so far. Null until the last contact is written. */
    packing: text(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

export type ExportRow = typeof exportJobs.$inferSelect
