// The baseline app on Node with a warm connection pool, which is Postgres at its best.
import { serve } from '@hono/node-server'
import { sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { baselineApp, type Store } from './app.ts'
import { plainQueries, tunedQueries } from './queries.ts'

const [host, database] = process.argv.slice(2)
const db = drizzle({ connection: { host, database, user: 'postgres', idleTimeoutMillis: 0 } })

const store: Store = {
  run: async (query) => (await db.execute(query)).rows,
  table(columns, rows) {
    const types = Object.entries(columns).map((column) => column.join(' '))
    return sql`json_to_recordset(${JSON.stringify(rows)}) AS given (${sql.raw(types.join())})`
  },
}

const app = baselineApp(() => store, database === 'tuned' ? tunedQueries() : plainQueries('uuid', 'ILIKE'))
serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => process.send?.(port))
