// AES-256-GCM, under the SHA-256 of a secret that is itself random and long.

const NONCE_BYTES = 12

async function keyOf(secret: string): Promise<CryptoKey> {
  const bytes = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(`seal\n${secret}`))
  return crypto.subtle.importKey('raw', bytes, 'AES-GCM', false, ['encrypt', 'decrypt'])
}

export async function seal(secret: string, text: string): Promise<string> {
  const iv = crypto.getRandomValues(new Uint8Array(NONCE_BYTES))
  const sealed = await crypto.subtle.encrypt(
    { name: 'AES-GCM', iv },
    await keyOf(secret),
    new TextEncoder().encode(text),
  )
  return `${iv.toBase64()}.${new Uint8Array(sealed).toBase64()}`
}

/** Throws for another secret, or for text that has been changed. */
export async function unseal(secret: string, sealed: string): Promise<string> {
  const [iv = '', bytes = ''] = sealed.split('.')
  const algorithm = { name: 'AES-GCM', iv: Uint8Array.fromBase64(iv) }
  return new TextDecoder().decode(
    await crypto.subtle.decrypt(algorithm, await keyOf(secret), Uint8Array.fromBase64(bytes)),
  )
}
