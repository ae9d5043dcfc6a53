// Wrangler's build command. It gives a plain `wrangler dev` a migrated database.
import { execSync } from 'node:child_process'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'

// Beside the database, so that deleting one deletes the other. It saves two seconds on each reload.
const STAMP = '.wrangler/state/v3/d1/tagbook-migrations'

if (process.env.WRANGLER_COMMAND === 'dev' && !process.env.TAGBOOK_MIGRATED) {
  const migrations = readdirSync('migrations').join('\n')
  if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== migrations) {
    execSync('npx wrangler d1 migrations apply DB --local', { stdio: ['ignore', 'ignore', 'inherit'] })
    writeFileSync(STAMP, migrations)
  }
}
