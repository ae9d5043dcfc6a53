import { sql } from 'drizzle-orm'
import { foreignKey, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

export const webhooks = sqliteTable(
  'webhooks',
  {
    book: book(),
    id: text().notNull(),
    url: text().notNull(),
    event_types: text().notNull(),
    /** Encrypted. */
    secret: text().notNull(),
    is_enabled: integer().notNull(),
    /** The sequence of the last event that has been looked at for it. */
    last_event: integer().notNull(),
    /** Since its last success. */
    failures: integer().notNull().default(0),
    /** While someone is delivering to it, or it is left alone after failures. */
    held_until: integer().notNull().default(0),
    created_at: integer().notNull(),
  },
  (t) => [primaryKey({ columns: [t.book, t.id] })],
)

/** One event, by its sequence, for one webhook. */
export const deliveries = sqliteTable(
  'deliveries',
  {
    book: integer().notNull(),
    webhook_id: text().notNull(),
    event: integer().notNull(),
    status: text({ enum: ['pending', 'delivered', 'failed'] }).notNull(),
    attempts: integer().notNull().default(0),
    next_attempt_at: integer(),
    last_attempt_at: integer(),
    response_status: integer(),
    failure: text(),
  },
  (t) => [
    primaryKey({ columns: [t.book, t.webhook_id, t.event] }),
    foreignKey({ columns: [t.book, t.webhook_id], foreignColumns: [webhooks.book, webhooks.id] }),
    index('deliveries_due').on(t.book, t.webhook_id, t.next_attempt_at).where(sql`next_attempt_at IS NOT NULL`),
  ],
)

export type WebhookRow = typeof webhooks.$inferSelect
export type DeliveryRow = typeof deliveries.$inferSelect
