// Installs the dependencies and the development tools where they are missing or out of date. This file
// runs on the user's own Node, so it is plain JavaScript; the scripts after it get the Node 24 that it installs.
//
// To install Tagbook from a git URL, npm clones it into its cache, installs every devDependency there
// and runs `prepare`. So package.json lists only what the build needs. The other tools are in the
// workspace dev/, which .npmrc turns off and this script turns on.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { sep } from 'node:path'

const STAMP = 'node_modules/.tagbook-lock'

const FLAGS = [
  '--workspaces --include-workspace-root --include=dev --no-save --no-audit --no-fund',
  // The command that started this script, such as `npm pack --dry-run`, passes its own flags down.
  '--no-dry-run --no-global --no-package-lock-only',
  // The engine warnings are about the user's Node, on which none of these packages will run.
  '--loglevel=error',
]

const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')
const isCurrent = existsSync(STAMP) && readFileSync(STAMP, 'utf8') === lock
const isInNpmCache = process.cwd().split(sep).includes('_cacache')
const isNested = process.env.TAGBOOK_INSTALLING === process.cwd()

if (!isCurrent && !isInNpmCache && !isNested) install()
else if (process.argv.includes('--build')) await import('../scripts/build.js')

/** This also builds: npm ends an install with `prepare`, which is this script with --build. */
function install() {
  console.error('Installing dependencies...')
  const { status, stdout, stderr } = spawnSync(`npm install ${FLAGS.join(' ')}`, {
    shell: true,
    encoding: 'utf8',
    env: { ...process.env, TAGBOOK_INSTALLING: process.cwd() },
  })
  if (status !== 0) {
    console.error(stdout, stderr)
    process.exit(status ?? 1)
  }
  writeFileSync(STAMP, lock)
}
