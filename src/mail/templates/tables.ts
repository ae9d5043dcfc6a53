import { integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../../book/tables'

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

export type TemplateRow = typeof templates.$inferSelect
