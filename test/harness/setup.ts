import { applyD1Migrations } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { beforeEach } from 'vitest'
import { captureLog } from './log'

for (const db of [env.DB, env.SECOND]) await applyD1Migrations(db, env.MIGRATIONS)

beforeEach(captureLog)
captureLog()
