import { sql } from 'drizzle-orm'
import { check, index, integer, primaryKey, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core'
import { book, contactKey } from '../../../book/tables'

export const subscriptions = sqliteTable(
  'subscriptions',
  { contact_key: contactKey(), category: text().notNull(), created_at: integer().notNull() },
  (t) => [primaryKey({ columns: [t.contact_key, t.category] })],
)

/** By address, so that it outlives its contact. */
export const optOuts = sqliteTable(
  'opt_outs',
  { book: book(), email: text().notNull(), reason: text().notNull(), created_at: integer().notNull() },
  (t) => [primaryKey({ columns: [t.book, t.email, t.reason] })],
)

export const templates = sqliteTable(
  'templates',
  {
    book: book(),
    id: text().notNull(),
    name: text().notNull(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
    subject: text().notNull(),
    body: text().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

export const CAMPAIGN_STATUSES = ['draft', 'scheduled', 'sending', 'sent', 'failed', 'cancelled'] as const

export const campaigns = sqliteTable(
  'campaigns',
  {
    book: book(),
    id: text().notNull(),
    name: text().notNull(),
    status: text({ enum: CAMPAIGN_STATUSES }).notNull(),
    failure: text(),
    category: text(),
    send_at: integer(),
    started_at: integer(),
    completed_at: integer(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
    /** JSON. They stay when contacts are deleted. */
    counts: text().notNull().default('{}'),
    /** JSON: how far sending has come. */
    run: text(),
    audience: text().notNull(),
    subject: text().notNull(),
    body: text().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

/** What became of one message to one contact. */
export const messages = sqliteTable(
  'messages',
  {
    contact_key: contactKey(),
    id: text().notNull(),
    book: integer().notNull(),
    campaign_id: text(),
    email: text().notNull(),
    status: text({ enum: ['pending', 'sending', 'sent', 'failed', 'skipped', 'unknown'] }).notNull(),
    failure: text(),
    provider_id: text(),
    sent_at: integer(),
    failed_at: integer(),
    delivered_at: integer(),
    opened_at: integer(),
    clicked_at: integer(),
    bounced_at: integer(),
    complained_at: integer(),
    unsubscribed_at: integer(),
  },
  (t) => [
    primaryKey({ columns: [t.contact_key, t.id] }),
    index('messages_campaign').on(t.book, t.campaign_id, t.contact_key),
    index('messages_provider').on(t.book, t.provider_id).where(sql`provider_id IS NOT NULL`),
    check('messages_key_range', sql`contact_key >> 32 = book`),
  ],
)

export const MESSAGE_KINDS = ['campaign', 'test', 'one_off', 'notice'] as const

export const sandboxMessages = sqliteTable(
  'sandbox_messages',
  {
    key: integer().primaryKey(),
    book: book(),
    id: text().notNull(),
    kind: text({ enum: MESSAGE_KINDS }).notNull(),
    campaign_id: text(),
    email: text().notNull(),
    created_at: integer().notNull(),
    /** Of this message and the book's earlier ones. */
    total_bytes: integer().notNull(),
    subject: text().notNull(),
    /** JSON. */
    content: text().notNull(),
  },
  (t) => [
    uniqueIndex('sandbox_messages_id').on(t.book, t.id),
    index('sandbox_messages_age').on(t.created_at),
    check('sandbox_messages_key_range', sql`key >> 32 = book`),
  ],
)

export type TemplateRow = typeof templates.$inferSelect
export type CampaignRow = typeof campaigns.$inferSelect
export type MessageRow = typeof messages.$inferSelect
export type SandboxRow = typeof sandboxMessages.$inferSelect
