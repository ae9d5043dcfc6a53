import { sql } from 'drizzle-orm'
import { TagbookError } from '../errors'
import type { Database } from './database'
import { NOT_MIGRATED } from './failures'
import { LATEST_MIGRATION } from './latest-migration'

export async function requireMigrated(db: Database): Promise<void> {
  const applied = await db.first(sql`SELECT 1 FROM d1_migrations WHERE name = ${LATEST_MIGRATION}`)
  if (!applied) throw new TagbookError('UNAVAILABLE', NOT_MIGRATED)
}
