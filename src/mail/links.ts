// An unsubscribe link holds an address, encrypted and signed under a key that the workspace keeps with its data.
// So it needs no row of its own, and outlives its contact, a restore and a change of SECRET_KEY.
import { linksDocument, newLinkKey } from '../book/link-key'
import type { Scope } from '../book/scope'

/** The links of format version 1 name no contact. */
export type Link = { email: string; messageId: string; category: string | null; contactId: string | undefined }

export type LinkWriter = (link: Link) => Promise<string>

/** The token in previews and tests, which stands for no one. */
export const SAMPLE_TOKEN = 'sample'

const NONCE_BYTES = 12
const BASE64 = { alphabet: 'base64url', omitPadding: true } as const

export function linkTo(scope: Scope, publicUrl: string, token: string): string {
  return `${publicUrl}/unsubscribe/${scope.workspaceId}/${token}`
}

/** The nonce comes from the content, so that a batch which is sent again is the same to the byte. */
export async function linkWriter(scope: Scope, publicUrl: string): Promise<LinkWriter> {
  const { secret } = await linksDocument.change(scope, (stored) => ({
    content: { secret: stored.secret ?? newLinkKey() },
    alongside: [],
  }))
  const [cipher, signer] = await keysOf(secret ?? '')
  return async ({ email, messageId, category, contactId }) => {
    const plain = new TextEncoder().encode(JSON.stringify([email, messageId, category, contactId]))
    const iv = new Uint8Array(await crypto.subtle.sign('HMAC', signer, plain), 0, NONCE_BYTES)
    const sealed = new Uint8Array(await crypto.subtle.encrypt({ name: 'AES-GCM', iv }, cipher, plain))
    return linkTo(scope, publicUrl, iv.toBase64(BASE64) + sealed.toBase64(BASE64))
  }
}

/** Undefined unless this workspace has written the token. */
export async function readLink(scope: Scope, token: string): Promise<Link | undefined> {
  const { secret } = await linksDocument.read(scope)
  if (!secret) return undefined
  try {
    const [[cipher], bytes] = [await keysOf(secret), Uint8Array.fromBase64(token, BASE64)]
    const plain = await crypto.subtle.decrypt(
      { name: 'AES-GCM', iv: bytes.subarray(0, NONCE_BYTES) },
      cipher,
      bytes.subarray(NONCE_BYTES),
    )
    const [email, messageId, category, contactId] = JSON.parse(new TextDecoder().decode(plain))
    return { email, messageId, category, contactId }
  } catch {
    return undefined
  }
}

function keysOf(secret: string): Promise<[cipher: CryptoKey, signer: CryptoKey]> {
  const bytes = Uint8Array.fromHex(secret)
  return Promise.all([
    crypto.subtle.importKey('raw', bytes.subarray(0, 32), 'AES-GCM', false, ['encrypt', 'decrypt']),
    crypto.subtle.importKey('raw', bytes.subarray(32), { name: 'HMAC', hash: 'SHA-256' }, false, ['sign']),
  ])
}
