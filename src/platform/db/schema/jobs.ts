import { foreignKey, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../../book/tables'

/** Background work, under the id of the import or export that it is for. */
export const jobs = sqliteTable(
  'jobs',
  {
    id: text().primaryKey(),
    book: book(),
    kind: text({ enum: ['import', 'export', 'campaign'] }).notNull(),
    actor: text().notNull(),
    state: text({ enum: ['running', 'idle'] }).notNull(),
    /** When a running job counts as stalled, or an idle one expires. */
    due_at: integer().notNull(),
    /** Since the job last made progress. */
    restarts: integer().notNull().default(0),
  },
  (t) => [index('jobs_book').on(t.book), index('jobs_due').on(t.state, t.due_at)],
)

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

export const exportJobs = sqliteTable(
  'exports',
  {
    book: book(),
    id: text().notNull(),
    filename: text().notNull(),
    format: text({ enum: ['csv', 'ndjson', 'vcf'] }).notNull(),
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
    filter: text().notNull(),
    custom_columns: text().notNull().default('[]'),
    /** JSON: the names of the file's parts in R2. */
    parts: text().notNull().default('[]'),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

/** What the cron trigger does for a book again and again. */
export const schedules = sqliteTable(
  'schedules',
  { book: book(), name: text({ enum: ['digest'] }).notNull(), due_at: integer().notNull() },
  (t) => [primaryKey({ columns: [t.book, t.name] }), index('schedules_due').on(t.due_at)],
)

export type JobRow = typeof jobs.$inferSelect
export type ImportRow = typeof imports.$inferSelect
export type ImportFailuresRow = typeof importFailures.$inferSelect
export type ExportRow = typeof exportJobs.$inferSelect
