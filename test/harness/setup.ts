import { applyD1Migrations, reset } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { beforeEach } from 'vitest'
import { forgetKeys } from '../../src/directory/keys/holders'
import { captureLog } from './log'

import './one-proxy'

// This runs ahead of each file. The cron trigger would otherwise go through what every earlier file has left.
// `reset` passes over a database that has been idle for a while, so each is woken first.
for (const db of [env.DB, env.SECOND]) await db.prepare('SELECT 1').run()
await reset()
forgetKeys()
for (const db of [env.DB, env.SECOND]) await applyD1Migrations(db, env.MIGRATIONS)

beforeEach(captureLog)
captureLog()
