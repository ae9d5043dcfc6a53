import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { CommandError } from './errors.ts'
import { nodeForWrangler } from './new-node.ts'

export const ROOT = fileURLToPath(new URL('..', import.meta.url))

// The `wrangler` command only starts this in a second process, which a signal might not reach.
const wranglerPath = (): string => createRequire(import.meta.url).resolve('wrangler')

const SETTINGS = {
  // Only a deployment needs the network.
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

export function spawnWrangler(args: string[], stdio: StdioOptions, cwd = ROOT): ChildProcess {
  const env = { ...process.env, ...SETTINGS }
  return spawn(nodeForWrangler(ROOT), ['--no-warnings', wranglerPath(), ...args], { cwd, env, stdio })
}

export type RunOptions = { cwd?: string; input?: string }

/** Runs a command to its end, and returns its standard output. All its output is shown only if it fails. */
export async function runWrangler(args: string[], { cwd, input }: RunOptions = {}): Promise<string> {
  const child = spawnWrangler(args, ['pipe', 'pipe', 'pipe'], cwd)
  // A Wrangler that ends early has its own message.
  child.stdin?.on('error', () => {}).end(input)
  const outputs = Promise.all([child.stdout, child.stderr].map((stream) => (stream ? text(stream) : '')))
  const [[code], [output = '', errors]] = await Promise.all([once(child, 'close'), outputs])
  if (code !== 0) throw new CommandError(`${output}${errors}\n\`wrangler ${args.join(' ')}\` failed.`)
  return output
}

/** Wrangler may print a notice ahead of the JSON. */
export function jsonIn<Value>(output: string): Value {
  return JSON.parse(output.slice(output.search(/^(\[\s*[{\]]|\{)/m)))
}
