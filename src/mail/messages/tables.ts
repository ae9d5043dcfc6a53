import { sql } from 'drizzle-orm'
import { check, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { contactKey } from '../../book/tables'

/** What became of one message to one contact. */
export const messages = sqliteTable(
  'messages',
  {
    contact_key: contactKey(),
    id: text().notNull(),
    book: integer().notNull(),
    /** Or else the step of an automation, as `origin.ts` writes it. */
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

export type MessageRow = typeof messages.$inferSelect
