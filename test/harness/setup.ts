import { applyD1Migrations } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { beforeEach } from 'vitest'
import { captureLog } from './log'

await applyD1Migrations(env.DB, env.MIGRATIONS)

beforeEach(captureLog)
captureLog()
