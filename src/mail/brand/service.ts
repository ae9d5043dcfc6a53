// A mail service fetches the logo for thousands of readers at once, so the isolate keeps it for a minute.

import { Held } from '../../book/index/held'
import type { Scope } from '../../book/scope'
import { logoDocument, readLogo } from '../../crm/settings/logo'
import type { Picture } from '../../crm/settings/picture'
import { TagbookError } from '../../platform/errors'
import { HELD_LOGO_NAMES, HOLD_LOGO_SECONDS } from './limits'

export type ServedLogo = { bytes: Uint8Array<ArrayBuffer>; type: Picture['type'] }

/** `names` are those of the addresses that it was read for. Any other may be a newer logo's. */
const held = new Held<ServedLogo & { names: string[]; until: number }>('logo')

export function heldLogo(workspaceId: string, name: string): ServedLogo | undefined {
  const logo = held.get(workspaceId, '')
  return logo?.names.includes(name) && logo.until > Date.now() ? logo : undefined
}

/** The name only keeps caches apart: the address in an older message shows today's logo. */
export async function getLogo(scope: Scope, name: string): Promise<ServedLogo> {
  const file = readLogo((await logoDocument.read(scope)).base64 ?? '')
  if (typeof file === 'string') throw new TagbookError('NOT_FOUND', 'This workspace has no logo.')
  const logo = { bytes: Uint8Array.fromBase64(file.base64), type: file.type }
  const names = [...new Set([name, ...(held.get(scope.workspaceId, '')?.names ?? [])])].slice(0, HELD_LOGO_NAMES)
  held.set(scope.workspaceId, '', { ...logo, names, until: Date.now() + HOLD_LOGO_SECONDS * 1000 }, logo.bytes.length)
  return logo
}
