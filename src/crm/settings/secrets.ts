// The secrets that a workspace stores are encrypted under SECRET_KEY and the workspace's id. So a copy that is
// restored under another id can neither send mail nor call webhooks in the original's name.
import type { Scope } from '../../book/scope'
import { TagbookError } from '../../platform/errors'
import { MIN_ADMIN_TOKEN_LENGTH } from '../../platform/limits'
import { seal, unseal } from '../../platform/text/seal'

export function workspaceSecret(scope: Scope): string {
  const key = scope.storage.env.SECRET_KEY?.trim() ?? ''
  if (key.length >= MIN_ADMIN_TOKEN_LENGTH) return `${key}\n${scope.workspaceId}`
  throw new TagbookError(
    'UNAVAILABLE',
    `This needs the secret SECRET_KEY, of ${MIN_ADMIN_TOKEN_LENGTH} characters or more. Set it with \`wrangler secret put SECRET_KEY\` or in .dev.vars.`,
  )
}

export function sealSecret(scope: Scope, secret: string): Promise<string> {
  return seal(workspaceSecret(scope), secret)
}

export function openSecret(scope: Scope, sealed: string, name: string): Promise<string> {
  return unseal(workspaceSecret(scope), sealed).catch(() => {
    throw new TagbookError(
      'CONFLICT',
      `The ${name} was stored under another SECRET_KEY or workspace, and cannot be read. Set it again.`,
    )
  })
}
