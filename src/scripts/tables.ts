import { sql } from 'drizzle-orm'
import { foreignKey, index, integer, primaryKey, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { book } from '../book/tables'

export const scripts = sqliteTable(
  'scripts',
  {
    book: book(),
    id: text().notNull(),
    name: text().notNull(),
    cron: text(),
    is_enabled: integer().notNull(),
    next_run_at: integer(),
    /** Where it was last saved. A run by the schedule has no request to take the links in its mail from. */
    public_url: text().notNull(),
    created_at: integer().notNull(),
    updated_at: integer().notNull(),
    code: text().notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.book, t.id] }),
    index('scripts_due').on(t.next_run_at).where(sql`next_run_at IS NOT NULL`),
  ],
)

export const scriptRuns = sqliteTable(
  'script_runs',
  {
    book: book(),
    id: text().notNull(),
    script_id: text().notNull(),
    status: text({ enum: ['running', 'completed', 'failed'] }).notNull(),
    is_dry_run: integer().notNull(),
    /** A person was erased after it had begun, so it keeps no text. */
    is_erased: integer().notNull().default(0),
    actor: text().notNull(),
    public_url: text().notNull(),
    counts: text().notNull().default('{}'),
    created_at: integer().notNull(),
    /** Its runner's last sign of life. Once this is set, the code is never started again. */
    alive_at: integer(),
    completed_at: integer(),
    error: text(),
    /** As it was when the run was asked for. It is dropped when the run begins. */
    code: text(),
    log: text().notNull().default('[]'),
    changes: text().notNull().default('[]'),
  },
  (t) => [
    primaryKey({ columns: [t.book, t.id] }),
    foreignKey({ columns: [t.book, t.script_id], foreignColumns: [scripts.book, scripts.id] }),
    index('script_runs_script').on(t.book, t.script_id, t.id),
    index('script_runs_age').on(t.created_at),
  ],
)

export type ScriptRow = typeof scripts.$inferSelect
export type RunRow = typeof scriptRuns.$inferSelect
