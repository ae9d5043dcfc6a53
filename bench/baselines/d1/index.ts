import { SQLiteAsyncDialect } from 'drizzle-orm/sqlite-core'
import type { Context } from 'hono'
import { plainApp, type Store } from '../plain-app.ts'

const dialect = new SQLiteAsyncDialect()

function storeOf(c: Context): Store {
  return {
    async run(query) {
      const { sql: text, params } = dialect.sqlToQuery(query)
      const { results, meta } = await c.env.DB.prepare(text)
        .bind(...params)
        .all()
      const { calls = 0, read = 0, written = 0 } = c.var
      c.set('calls', calls + 1)
      c.set('read', read + meta.rows_read)
      c.set('written', written + meta.rows_written)
      c.header('Server-Timing', `db;desc="calls=${c.var.calls} read=${c.var.read} written=${c.var.written}"`)
      return results
    },
  }
}

export default plainApp(storeOf, 'LIKE')
