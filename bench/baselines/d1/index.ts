import { sql } from 'drizzle-orm'
import { SQLiteAsyncDialect } from 'drizzle-orm/sqlite-core'
import type { Context } from 'hono'
import { baselineApp, type Store } from '../app.ts'
import { plainQueries } from '../queries.ts'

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
    table(columns, rows) {
      const values = Object.keys(columns).map((name) => `value ->> '${name}' AS ${name}`)
      return sql`(SELECT ${sql.raw(values.join())} FROM json_each(${JSON.stringify(rows)}))`
    },
  }
}

export default baselineApp(storeOf, plainQueries('text', 'LIKE'))
