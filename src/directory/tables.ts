import { sql } from 'drizzle-orm'
import { check, index, integer, primaryKey, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core'

const ROLE = { enum: ['viewer', 'member', 'admin'] } as const

export const workspaces = sqliteTable(
  'workspaces',
  {
    number: integer().primaryKey({ autoIncrement: true }),
    id: text().notNull(),
    name: text().notNull(),
    slug: text().notNull(),
    status: text({ enum: ['active', 'moving', 'restoring', 'deleting'] })
      .notNull()
      .default('active'),
    created_at: integer().notNull(),
    /** The binding that holds the book. During a move: the one it is copied to, then the one it is erased from. */
    database: text().notNull().default('DB'),
    moving_to: text(),
    moved_from: text(),
    /** Counts the steps of all moves. The book carries it too, so that a mover which has fallen behind is refused. */
    epoch: integer().notNull().default(0),
    /** When it was last restored from a backup. */
    restored_at: integer(),
    /** The revision of the operator's fields that it has, and as JSON the keys of those that it did not get. */
    fields_revision: integer().notNull().default(0),
    withheld_fields: text(),
    /** The id of the user who made it in the console. */
    created_by: text(),
  },
  (t) => [
    index('workspaces_moving').on(t.number).where(sql`status = 'moving'`),
    index('workspaces_fields_revision').on(t.fields_revision),
    index('workspaces_created_by').on(t.created_by, t.created_at).where(sql`created_by IS NOT NULL`),
    uniqueIndex('workspaces_id').on(t.id),
    uniqueIndex('workspaces_slug').on(t.slug),
    // 21 bits here and 32 of sequence keep every key a safe JavaScript integer.
    check('workspaces_number_range', sql`number < 2097152`),
  ],
)

/** One row, with the fields that the operator defines for every workspace as JSON. */
export const sharedFieldList = sqliteTable('shared_fields', {
  id: integer().primaryKey(),
  revision: integer().notNull(),
  content: text().notNull(),
})

export const apiKeys = sqliteTable(
  'api_keys',
  {
    hash: text().primaryKey(),
    workspace_id: text()
      .notNull()
      .references(() => workspaces.id),
    id: text().notNull(),
    name: text().notNull(),
    role: text(ROLE).notNull(),
    prefix: text().notNull(),
    /** JSON: the actor who made it. Null where that was not recorded. */
    created_by: text(),
    created_at: integer().notNull(),
  },
  (t) => [uniqueIndex('api_keys_id').on(t.workspace_id, t.id)],
)

/** Audit events of changes to the directory, on their way to a book in another database. */
export const relayedEvents = sqliteTable('relayed_events', {
  key: integer().primaryKey({ autoIncrement: true }),
  workspace_id: text()
    .notNull()
    .references(() => workspaces.id),
  event: text().notNull(),
})

export const users = sqliteTable(
  'users',
  {
    id: text().primaryKey(),
    email: text().notNull(),
    /** Holds in every workspace. */
    role: text(ROLE),
    is_active: integer().notNull().default(1),
    created_at: integer().notNull(),
    can_create_workspaces: integer().notNull().default(0),
    can_share_fields: integer().notNull().default(0),
  },
  (t) => [uniqueIndex('users_email').on(t.email)],
)

const userId = () =>
  text()
    .notNull()
    .references(() => users.id)

export const memberships = sqliteTable(
  'memberships',
  {
    workspace_id: text()
      .notNull()
      .references(() => workspaces.id),
    user_id: userId(),
    role: text(ROLE).notNull(),
    is_active: integer().notNull().default(1),
    created_at: integer().notNull(),
  },
  (t) => [primaryKey({ columns: [t.workspace_id, t.user_id] }), index('memberships_user').on(t.user_id)],
)

/** Sign-in links and sessions, by the hash of their secret. A link that is `used` stays, to count towards the limit. */
export const userTokens = sqliteTable(
  'user_tokens',
  {
    hash: text().primaryKey(),
    user_id: userId(),
    kind: text({ enum: ['link', 'used', 'session'] }).notNull(),
    created_at: integer().notNull(),
    expires_at: integer().notNull(),
  },
  (t) => [index('user_tokens_user').on(t.user_id, t.created_at), index('user_tokens_expiry').on(t.expires_at)],
)

export type UserRow = typeof users.$inferSelect
export type WorkspaceRow = typeof workspaces.$inferSelect
export type ApiKeyRow = typeof apiKeys.$inferSelect
