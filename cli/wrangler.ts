import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { CommandError } from './errors.ts'

export const ROOT = join(import.meta.dirname, '..')

// The `wrangler` command only starts this in a second process, which a signal might not reach.
const WRANGLER = createRequire(import.meta.url).resolve('wrangler')

const SETTINGS = {
  // Nothing here needs the network.
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  // These would serve the whole database without a key, and keep every request's URL.
  X_LOCAL_EXPLORER: 'false',
  X_LOCAL_OBSERVABILITY: 'false',
  // Wrangler would copy the request log into the home folder, without limit.
  WRANGLER_WRITE_LOGS: 'false',
  // Read by before-dev.js.
  TAGBOOK_MIGRATED: 'true',
}

export function spawnWrangler(args: string[], stdio: StdioOptions): ChildProcess {
  const env = { ...process.env, ...SETTINGS }
  return spawn(process.execPath, ['--no-warnings', WRANGLER, ...args], { cwd: ROOT, env, stdio })
}

/** Runs a command to its end, and shows its output only if it fails. */
export async function runWrangler(args: string[]): Promise<string> {
  const child = spawnWrangler(args, ['ignore', 'pipe', 'pipe'])
  const outputs = [child.stdout, child.stderr].map((stream) => stream && text(stream))
  const [code] = await once(child, 'close')
  const output = (await Promise.all(outputs)).join('')
  if (code !== 0) throw new CommandError(`${output}\n\`wrangler ${args.join(' ')}\` failed.`)
  return output
}
