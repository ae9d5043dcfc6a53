import { integer, sqliteTable } from 'drizzle-orm/sqlite-core'

/** One row: when the cron trigger last ran. */
export const cronRuns = sqliteTable('cron_runs', { id: integer().primaryKey(), started_at: integer().notNull() })
