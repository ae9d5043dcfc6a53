// Here and in each feature's tables.ts, properties are named as their columns, because rows come back from D1 without
// Drizzle's mapping. Times are milliseconds since 1970. WITHOUT ROWID and the FTS5 table `contact_search`, which
// Drizzle cannot express, are in the migrations alone.

import { sql } from 'drizzle-orm'
import { blob, check, index, integer, primaryKey, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core'

/** A workspace's row in the database that holds its data. */
export const books = sqliteTable(
  'books',
  {
    number: integer().primaryKey(),
    workspace_id: text().notNull(),
    /** A frozen book is only read. One that is filling or closed is not whole. */
    status: text({ enum: ['open', 'frozen', 'filling', 'closed'] })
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
    epoch: integer().notNull().default(0),
    /** JSON: how far a move or restore has filled this book. */
    filling: text(),
    last_relayed_key: integer().notNull().default(0),
    /** When the cron trigger next looks for old events. */
    prune_at: integer().notNull().default(0),
    /** Equals `version` for as long as every write has been noted in `changes`. */
    logged_version: text(),
    /** The position in `changes` that every column has reached. */
    packed_position: integer().notNull().default(0),
    needs_packing: integer().notNull().default(0),
  },
  (t) => [
    index('books_pruning').on(t.prune_at),
    index('books_packing').on(t.number).where(sql`needs_packing`),
    uniqueIndex('books_workspace').on(t.workspace_id),
    check('books_key_range', sql`last_contact_key >> 32 = number AND last_tag_key >> 32 = number`),
  ],
)

/** Says whose a row is. */
export const book = () =>
  integer()
    .notNull()
    .references(() => books.number)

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
    /** Not in use. Backups have it. */
    links_version: text().notNull().default(''),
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
    book: book(),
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
    /** The number of one of the workspace's stages. */
    stage: integer().notNull().default(0),
    last_interaction_at: integer(),
    /** JSON, or null for none. See addresses.ts. */
    other_emails: text(),
  },
  (t) => [
    uniqueIndex('contacts_id').on(t.book, t.id),
    uniqueIndex('contacts_email').on(t.book, t.email),
    check('contacts_key_range', sql`key >> 32 = book`),
  ],
)

export const contactKey = () =>
  integer()
    .notNull()
    .references(() => contacts.key)

/** The index of `contacts.other_emails`. */
export const contactAddresses = sqliteTable(
  'contact_addresses',
  { contact_key: contactKey(), email: text().notNull(), book: integer().notNull() },
  (t) => [
    primaryKey({ columns: [t.contact_key, t.email] }),
    uniqueIndex('contact_addresses_email').on(t.book, t.email),
    check('contact_addresses_key_range', sql`contact_key >> 32 = book`),
  ],
)

/** See fingerprints.ts. */
export const contactFingerprints = sqliteTable(
  'contact_fingerprints',
  {
    contact_key: contactKey(),
    fingerprint: text().notNull(),
    book: integer().notNull(),
    phone: text(),
    origin_id: text(),
  },
  (t) => [
    primaryKey({ columns: [t.contact_key, t.fingerprint] }),
    index('contact_fingerprints_fingerprint').on(t.book, t.fingerprint),
    check('contact_fingerprints_key_range', sql`contact_key >> 32 = book`),
  ],
)

/** The keys and ids of merged contacts, and the contact that each now stands for. */
export const contactAliases = sqliteTable(
  'contact_aliases',
  { key: integer().primaryKey(), book: integer().notNull(), id: text().notNull(), contact_key: contactKey() },
  (t) => [
    uniqueIndex('contact_aliases_id').on(t.book, t.id),
    index('contact_aliases_contact').on(t.contact_key),
    check('contact_aliases_key_range', sql`key >> 32 = book AND contact_key >> 32 = book`),
  ],
)

/** See lists.ts. */
export const contactLists = sqliteTable(
  'contact_lists',
  {
    book: book(),
    id: text().notNull(),
    part: integer().notNull(),
    lowest: integer().notNull(),
    highest: integer().notNull(),
    sequences: text().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id, t.part] })],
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
  /** JSON: a `Cause`, or null for what someone has done directly. No answer shows this column or the next. */
  cause: text(),
  /** JSON: `ChangedFields`, where `details` says too little. */
  changed_fields: text(),
})

export const bitmaps = sqliteTable(
  'bitmaps',
  {
    book: book(),
    name: text().notNull(),
    block: integer().notNull(),
    bits: blob().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.name, t.block] })],
)

/** What a workspace has one of, as JSON: its fields, its stages, its settings. */
export const documents = sqliteTable(
  'documents',
  { book: book(), name: text().notNull(), revision: integer().notNull(), content: text().notNull() },
  (t) => [primaryKey({ columns: [t.book, t.name] })],
)

export const INTERACTION_TYPES = [
  'email_sent',
  'email_received',
  'call',
  'meeting',
  'chat_message',
  'note',
  'event',
  'form',
  'action',
  'stage_change',
  'merge',
] as const

export type InteractionType = (typeof INTERACTION_TYPES)[number]

export const interactions = sqliteTable(
  'interactions',
  {
    contact_key: contactKey(),
    occurred_at: integer().notNull(),
    id: text().notNull(),
    book: integer().notNull(),
    type: text().$type<InteractionType>().notNull(),
    summary: text(),
    details: text().notNull(),
    actor: text().notNull(),
    created_at: integer().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.contact_key, t.occurred_at, t.id] }),
    index('interactions_recent').on(t.book, t.occurred_at),
    check('interactions_key_range', sql`contact_key >> 32 = book`),
  ],
)

/** What became of a request with an idempotency key. Book 0 stands for the directory. */
export const receipts = sqliteTable(
  'receipts',
  {
    book: integer().notNull(),
    hash: text().notNull(),
    /** Null while an upload has not been read to its end. */
    fingerprint: text(),
    attempt: text().notNull(),
    held_until: integer().notNull(),
    expires_at: integer().notNull(),
    /** Both are encrypted, with a key that only the caller has. */
    note: text(),
    answer: text(),
    /** Short hashes of the ids and addresses in the note and the answer, by which an erasure finds them. */
    mentions: text(),
  },
  (t) => [primaryKey({ columns: [t.book, t.hash] }), index('receipts_expiry').on(t.expires_at)],
)

export type InteractionRow = typeof interactions.$inferSelect
export type ReceiptRow = typeof receipts.$inferSelect
export type BookRow = typeof books.$inferSelect
export type TagRow = typeof tags.$inferSelect
export type ContactRow = typeof contacts.$inferSelect
export type EventRow = typeof events.$inferSelect

/** Background work, under the id of the import or export that it is for. */
export const jobs = sqliteTable(
  'jobs',
  {
    id: text().primaryKey(),
    book: book(),
    kind: text().notNull(),
    actor: text().notNull(),
    state: text({ enum: ['running', 'idle'] }).notNull(),
    /** When a running job counts as stalled, or an idle one expires. */
    due_at: integer().notNull(),
    /** Since the job last made progress. */
    restarts: integer().notNull().default(0),
  },
  (t) => [index('jobs_book').on(t.book), index('jobs_due').on(t.state, t.due_at)],
)

/** What the cron trigger does for a book again and again. */
export const schedules = sqliteTable(
  'schedules',
  { book: book(), name: text().notNull(), due_at: integer().notNull() },
  (t) => [primaryKey({ columns: [t.book, t.name] }), index('schedules_due').on(t.due_at)],
)

export type JobRow = typeof jobs.$inferSelect

/** The tombstones of revoked API keys. `directory/keys/tombstone-repository.ts` has their rules. */
export const revokedKeys = sqliteTable('revoked_keys', { book: book(), id: text().notNull() }, (t) => [
  primaryKey({ columns: [t.book, t.id] }),
])

export const subscriptions = sqliteTable(
  'subscriptions',
  { contact_key: contactKey(), category: text().notNull(), created_at: integer().notNull() },
  (t) => [primaryKey({ columns: [t.contact_key, t.category] })],
)

/** By address, so that it outlives its contact. */
export const optOuts = sqliteTable(
  'opt_outs',
  {
    book: book(),
    email: text().notNull(),
    reason: text().notNull(),
    created_at: integer().notNull(),
    /** A restore can bring that contact back at an earlier address. */
    deleted_contact_id: text(),
  },
  (t) => [primaryKey({ columns: [t.book, t.email, t.reason] })],
)

/** Which contacts a write has changed. See index/changes.ts. */
export const changes = sqliteTable(
  'changes',
  {
    book: book(),
    position: integer().notNull(),
    stamp: text().notNull(),
    aspects: integer().notNull(),
    /** JSON. */
    sequences: text().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.position] })],
)

/** One row for a book. See index/columns/catalog.ts. */
export const columnCatalogs = sqliteTable(
  'column_catalogs',
  {
    book: book(),
    generation: text().notNull(),
    revision: text().notNull(),
    busy_until: integer().notNull(),
    content: text().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.generation] })],
)

export const columnBlocks = sqliteTable(
  'column_blocks',
  { book: book(), name: text().notNull(), block: integer().notNull(), version: text().notNull(), packed: text() },
  (t) => [primaryKey({ columns: [t.book, t.name, t.block] })],
)
