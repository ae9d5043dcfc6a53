// Properties are named as their columns, because rows come back from D1 without Drizzle's mapping.
// Times are milliseconds since 1970. WITHOUT ROWID and the FTS5 table `contact_search`, which
// Drizzle cannot express, are in the migrations alone.
import { sql } from 'drizzle-orm'
import {
  blob,
  check,
  foreignKey,
  index,
  integer,
  primaryKey,
  sqliteTable,
  text,
  uniqueIndex,
} from 'drizzle-orm/sqlite-core'

/** The newest file in migrations/. `GET /health` fails until it has been applied. */
export const LATEST_MIGRATION = '0002_imports_exports.sql'

export const workspaces = sqliteTable(
  'workspaces',
  {
    number: integer().primaryKey({ autoIncrement: true }),
    id: text().notNull(),
    name: text().notNull(),
    slug: text().notNull(),
    status: text({ enum: ['active', 'deleting'] })
      .notNull()
      .default('active'),
    created_at: integer().notNull(),
  },
  (t) => [
    uniqueIndex('workspaces_id').on(t.id),
    uniqueIndex('workspaces_slug').on(t.slug),
    // 21 bits here and 32 of sequence keep every key a safe JavaScript integer.
    check('workspaces_number_range', sql`number < 2097152`),
  ],
)

export const apiKeys = sqliteTable(
  'api_keys',
  {
    hash: text().primaryKey(),
    workspace_id: text()
      .notNull()
      .references(() => workspaces.id),
    id: text().notNull(),
    name: text().notNull(),
    role: text({ enum: ['viewer', 'member', 'admin'] }).notNull(),
    prefix: text().notNull(),
    created_at: integer().notNull(),
  },
  (t) => [uniqueIndex('api_keys_id').on(t.workspace_id, t.id)],
)

/** A workspace's row in the database that holds its data. */
export const books = sqliteTable(
  'books',
  {
    number: integer().primaryKey(),
    workspace_id: text().notNull(),
    status: text({ enum: ['open', 'closed'] })
      .notNull()
      .default('open'),
    /** Random, not counted up: a database restored to an earlier time must not repeat a version. */
    version: text().notNull(),
    contact_count: integer().notNull().default(0),
    tag_count: integer().notNull().default(0),
    last_contact_key: integer().notNull(),
    last_tag_key: integer().notNull(),
    // D1 has no temporary tables. These carry JSON between the statements of one batch, and are
    // null outside it.
    staged_contacts: text(),
    staged_added: text(),
    staged_removed: text(),
  },
  (t) => [
    uniqueIndex('books_workspace').on(t.workspace_id),
    check('books_key_range', sql`last_contact_key >> 32 = number AND last_tag_key >> 32 = number`),
  ],
)

export const tags = sqliteTable(
  'tags',
  {
    key: integer().primaryKey(),
    workspace_id: text()
      .notNull()
      .references(() => books.workspace_id),
    id: text().notNull(),
    name: text().notNull(),
    /** Equal for two spellings of one tag. */
    folded_name: text().notNull(),
    /** Without case or accents, for searching and sorting. */
    search_name: text().notNull(),
    color: text(),
    emoji: text(),
    contact_count: integer().notNull().default(0),
    /** While a merge of several chunks is unfinished, the key of the tag it goes into. For a delete, 0. */
    retiring_into: integer(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
  },
  (t) => [
    uniqueIndex('tags_id').on(t.workspace_id, t.id),
    uniqueIndex('tags_name').on(t.workspace_id, t.name),
    uniqueIndex('tags_folded_name').on(t.workspace_id, t.folded_name),
    index('tags_order').on(t.workspace_id, t.search_name, t.folded_name),
  ],
)

/** The ids of merged tags, and the tag that each now stands for. */
export const tagAliases = sqliteTable(
  'tag_aliases',
  {
    workspace_id: text()
      .notNull()
      .references(() => books.workspace_id),
    id: text().notNull(),
    tag_key: integer()
      .notNull()
      .references(() => tags.key),
  },
  (t) => [primaryKey({ columns: [t.workspace_id, t.id] }), index('tag_aliases_tag').on(t.tag_key)],
)

export const contacts = sqliteTable(
  'contacts',
  {
    key: integer().primaryKey(),
    book: integer()
      .notNull()
      .references(() => books.number),
    id: text().notNull(),
    /** Counts the updates, so that one computed from an older read is refused. */
    revision: integer().notNull().default(0),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
    is_unsubscribed: integer().notNull().default(0),
    email: text().notNull(),
    first_name: text(),
    last_name: text(),
    phone: text(),
    company: text(),
    custom_fields: text().notNull().default('{}'),
    notes: text(),
  },
  (t) => [
    uniqueIndex('contacts_id').on(t.book, t.id),
    uniqueIndex('contacts_email').on(t.book, t.email),
    check('contacts_key_range', sql`key >> 32 = book`),
  ],
)

export const contactTags = sqliteTable(
  'contact_tags',
  {
    contact_key: integer()
      .notNull()
      .references(() => contacts.key),
    tag_key: integer()
      .notNull()
      .references(() => tags.key),
  },
  (t) => [
    primaryKey({ columns: [t.contact_key, t.tag_key] }),
    index('contact_tags_tag').on(t.tag_key, t.contact_key),
    check('contact_tags_same_book', sql`contact_key >> 32 = tag_key >> 32`),
  ],
)

/** The audit log. The key alone names the book, so an event costs one written row and no index. */
export const events = sqliteTable('events', {
  key: integer().primaryKey(),
  id: text().notNull(),
  type: text().notNull(),
  actor: text().notNull(),
  created_at: integer().notNull(),
  target_ids: text().notNull(),
  details: text().notNull(),
})

export const bitmaps = sqliteTable(
  'bitmaps',
  {
    book: integer()
      .notNull()
      .references(() => books.number),
    name: text().notNull(),
    block: integer().notNull(),
    bits: blob().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.name, t.block] })],
)

/** Background work, under the id of the import or export that it is for. */
export const jobs = sqliteTable(
  'jobs',
  {
    id: text().primaryKey(),
    book: integer()
      .notNull()
      .references(() => books.number),
    kind: text({ enum: ['import', 'export'] }).notNull(),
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
    book: integer()
      .notNull()
      .references(() => books.number),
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

/** The rows of a file that failed, as JSON, many to a row of this table. */
export const importFailures = sqliteTable(
  'import_failures',
  {
    book: integer().notNull(),
    import_id: text().notNull(),
    first_line: integer().notNull(),
    failures: text().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.book, t.import_id, t.first_line] }),
    foreignKey({ columns: [t.book, t.import_id], foreignColumns: [imports.book, imports.id] }),
  ],
)

export const exportJobs = sqliteTable(
  'exports',
  {
    book: integer()
      .notNull()
      .references(() => books.number),
    id: text().notNull(),
    filename: text().notNull(),
    format: text({ enum: ['csv', 'ndjson', 'vcf'] }).notNull(),
    status: text({ enum: ['processing', 'completed', 'failed'] }).notNull(),
    failure: text(),
    total_rows: integer().notNull(),
    processed_rows: integer().notNull().default(0),
    bytes: integer().notNull().default(0),
    /** The sequence of the last contact that is done, and that of the last there was at the start. */
    position: integer().notNull().default(0),
    last_position: integer().notNull(),
    created_at: integer().notNull(),
    completed_at: integer(),
    filter: text().notNull(),
    /** JSON, from the first part on. */
    custom_columns: text(),
    /** JSON: the names of the file's parts in R2. */
    parts: text().notNull().default('[]'),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

export type JobRow = typeof jobs.$inferSelect
export type ImportRow = typeof imports.$inferSelect
export type ExportRow = typeof exportJobs.$inferSelect
export type WorkspaceRow = typeof workspaces.$inferSelect
export type ApiKeyRow = typeof apiKeys.$inferSelect
export type TagRow = typeof tags.$inferSelect
export type ContactRow = typeof contacts.$inferSelect
export type EventRow = typeof events.$inferSelect
