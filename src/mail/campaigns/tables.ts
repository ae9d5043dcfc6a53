import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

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

export type CampaignRow = typeof campaigns.$inferSelect
