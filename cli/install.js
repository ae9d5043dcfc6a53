// Installs the dependencies where they are missing or out of date. This file runs on the user's own
// Node, so it is plain JavaScript; the scripts after it get the Node 24 that it installs.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const STAMP = 'node_modules/.tagbook-lock'

const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lock) {
  console.error('Installing dependencies...')
  // The engine warnings are about the user's Node, on which none of these packages will run.
  const { status, stdout, stderr } = spawnSync(
    'npm install --include=dev --no-save --no-audit --no-fund --loglevel=error',
    {
      shell: true,
      encoding: 'utf8',
    },
  )
  if (status !== 0) {
    console.error(stdout, stderr)
    process.exit(status ?? 1)
  }
  writeFileSync(STAMP, lock)
}
