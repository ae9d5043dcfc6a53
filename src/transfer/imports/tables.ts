import { foreignKey, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

export const imports = sqliteTable(
  'imports',
  {
    book: book(),
    id: text().notNull(),
    filename: text().notNull(),
    status: text({ enum: ['pending', 'processing', 'completed', 'failed', 'cancelled'] }).notNull(),
    failure: text(),
    total_rows: integer().notNull(),
    created_rows: integer().notNull().default(0),
    updated_rows: integer().notNull().default(0),
    skipped_rows: integer().notNull().default(0),
    failed_rows: integer().notNull().default(0),
    /** How many bytes of the stored rows are done. */
    position: integer().notNull().default(0),
    created_at: integer().notNull(),
    completed_at: integer(),
    /** JSON: what the upload found in the file. */
    analysis: text().notNull(),
    /** JSON: what was confirmed. */
    plan: text(),
    /** JSON: how far the job has read a large upload. Null once its rows are stored. */
    reading: text(),
    /** JSON: a confirmation, and how far the job has checked the rows against it. Null once it has passed. */
    checking: text(),
    /** JSON: the last dry run, and how far it has come. */
    dry_run: text(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

/** What failed in one chunk of an import. The rows themselves stay in R2. */
export const importFailures = sqliteTable(
  'import_failures',
  {
    book: integer().notNull(),
    import_id: text().notNull(),
    /** Where the chunk lies in the stored rows. */
    position: integer().notNull(),
    bytes: integer().notNull(),
    /** JSON: pairs of a reason and the lines that failed for it. */
    lines: text().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.book, t.import_id, t.position] }),
    foreignKey({ columns: [t.book, t.import_id], foreignColumns: [imports.book, imports.id] }),
  ],
)

export type ImportRow = typeof imports.$inferSelect

export type ImportFailuresRow = typeof importFailures.$inferSelect
