// The logo's file is a document of its own, so the settings stay small, and a backup, a move and a deletion take it along.

import { Document } from '../../book/document'
import type { Scope } from '../../book/scope'
import { KB } from '../../platform/limits'
import { sha256 } from '../../platform/text/bytes'
import { MAX_LOGO_BYTES, MAX_LOGO_PIXELS } from './limits'
import type { Picture } from './picture'
import { pictureIn } from './picture'

/** `version` changes with the file. */
export type StoredLogo = Picture & { version: string }

export type LogoFile = Picture & { base64: string }

export const logoDocument = new Document<{ base64: string | null }>('logo', { base64: null })

export const LOGOS_PATH = '/logos'

export async function describeLogo({ base64, ...picture }: LogoFile): Promise<StoredLogo> {
  return { ...picture, version: (await sha256(base64)).slice(0, 16) }
}

export function logoUrl({ workspaceId }: Scope, publicUrl: string, { version, type }: StoredLogo): string {
  return `${publicUrl}${LOGOS_PATH}/${workspaceId}/${version}.${type}`
}

/** Takes base64, alone or as a `data:` URL. Where that is no logo, the answer is a sentence that says why. */
export function readLogo(given: string): LogoFile | string {
  const bytes = fromBase64(given.replace(/^data:[^,]{0,100};base64,/, ''))
  if (!bytes) return "Expected the picture's file in base64. To remove the logo, send null"
  if (bytes.length > MAX_LOGO_BYTES) return `Can be ${MAX_LOGO_BYTES / KB} KB. Use a smaller picture`
  const picture = pictureIn(bytes)
  if (!picture) return 'Expected a PNG, JPEG or GIF picture. Many mail apps show no other kind, such as SVG'
  if (Math.max(picture.width, picture.height) > MAX_LOGO_PIXELS)
    return `Can be ${MAX_LOGO_PIXELS} pixels wide and high. Use a smaller picture`
  return { ...picture, base64: bytes.toBase64() }
}

function fromBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.fromBase64(text)
  } catch {
    return undefined
  }
}
