// Writes contacts with their history straight into a stopped database. The API cannot backdate a contact,
// and takes interactions one at a time.
import { DatabaseSync, type SQLInputValue } from 'node:sqlite'
import { idOf } from './query.ts'
import type { Known } from './truth.ts'

type Row = Record<string, SQLInputValue>

export type Insert = (table: string, row: Row) => void

/** One transaction. Every row of a table must have the same columns. */
export function fillDatabase(file: string, fill: (insert: Insert, db: DatabaseSync) => void): void {
  const db = new DatabaseSync(file)
  const statements = new Map<string, ReturnType<DatabaseSync['prepare']>>()
  db.exec('PRAGMA cache_size = -1000000; BEGIN')
  fill((table, row) => {
    const columns = Object.keys(row)
    const statement =
      statements.get(table) ?? db.prepare(`INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => '?')})`)
    statements.set(table, statement)
    statement.run(...Object.values(row))
  }, db)
  db.exec('COMMIT')
  db.close()
}

/** Fills the newest workspace's base tables. Its counters and indexes are left for a rebuild. */
export function writeBaseRows(file: string, contacts: Known[]): void {
  fillDatabase(file, (insert, db) => {
    const book = Number(db.prepare('SELECT max(number) AS book FROM books').get()?.book)
    const tags = db.prepare('SELECT name, key FROM tags WHERE key >> 32 = ?').all(book)
    const tagKeys = new Map(tags.map(({ name, key }) => [name, key]))
    const stages = db.prepare(`
      SELECT value ->> 'name' AS name, value ->> 'number' AS number
      FROM documents, json_each(content, '$.stages') WHERE book = ?`)
    const stageNumbers = new Map(stages.all(book).map(({ name, number }) => [name, number]))
    for (const contact of contacts) {
      const { email, first_name, last_name, phone, company, notes, created_at, updated_at, last_interaction_at } =
        contact
      const [key, id] = [book * 2 ** 32 + contact.sequence, idOf(contact.sequence)]
      insert('contacts', {
        key,
        book,
        id,
        email,
        first_name,
        last_name,
        phone,
        company,
        notes,
        created_at,
        updated_at,
        last_interaction_at,
        is_unsubscribed: Number(contact.is_unsubscribed),
        stage: stageNumbers.get(contact.stage) ?? null,
        custom_fields: JSON.stringify(contact.custom_fields),
      })
      for (const name of contact.tags) insert('contact_tags', { contact_key: key, tag_key: tagKeys.get(name) ?? null })
      if (last_interaction_at !== null) {
        const call = { id, type: 'call', details: '{}', actor: '{"type":"system"}', created_at: last_interaction_at }
        insert('interactions', { contact_key: key, book, occurred_at: last_interaction_at, ...call })
      }
      if (contact.newsletter === 'subscribed')
        insert('subscriptions', { contact_key: key, category: 'newsletter', created_at })
      for (const reason of optOutsOf(contact)) insert('opt_outs', { book, email, reason, created_at })
    }
  })
}

function optOutsOf({ is_unsubscribed, has_bounced, newsletter }: Known): string[] {
  return [
    ...(is_unsubscribed ? ['unsubscribed'] : []),
    ...(has_bounced ? ['bounced'] : []),
    ...(newsletter === 'unsubscribed' ? ['category:newsletter'] : []),
  ]
}
