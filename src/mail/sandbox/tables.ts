import { sql } from 'drizzle-orm'
import { check, index, integer, sqliteTable, text, uniqueIndex } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

export const MESSAGE_KINDS = ['campaign', 'test', 'one_off', 'notice', 'automation'] as const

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

export type SandboxRow = typeof sandboxMessages.$inferSelect
