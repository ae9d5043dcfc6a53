import type { Bindings } from '../platform/env'
import { TagbookError } from '../platform/errors'

/** Why this deployment runs no scripts, if it does not. */
export function whyNoScripts({ SCRIPTS, JOBS }: Bindings): TagbookError | undefined {
  if (SCRIPTS !== 'on')
    return new TagbookError('FORBIDDEN', 'Scripts are off on this server. Its operator turns them on with SCRIPTS=on.')
  if (JOBS) return undefined
  return new TagbookError(
    'UNAVAILABLE',
    'Scripts need the Workflows binding JOBS, which this deployment lacks. Add it to wrangler.toml.',
  )
}

export function requireScripts(env: Bindings): void {
  const refusal = whyNoScripts(env)
  if (refusal) throw refusal
}
