const encoder = new TextEncoder()

export function fitsBytes(text: string, most: number): boolean {
  return text.length * 3 <= most || (text.length <= most && encoder.encode(text).length <= most)
}

export async function sha256(text: string): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest('SHA-256', encoder.encode(text))).toHex()
}

export function randomHex(bytes: number): string {
  return crypto.getRandomValues(new Uint8Array(bytes)).toHex()
}

/** Takes a time that does not depend on where the two differ. */
export function isSameSecret(given: string, secret: string): boolean {
  const [a, b] = [encoder.encode(given), encoder.encode(secret)]
  const isSameLength = a.length === b.length
  return crypto.subtle.timingSafeEqual(isSameLength ? a : b, b) && isSameLength
}

export async function hmacSha256(key: string | Uint8Array, text: string): Promise<Uint8Array> {
  const bytes = typeof key === 'string' ? encoder.encode(key) : key
  const imported = await crypto.subtle.importKey('raw', bytes, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign'])
  return new Uint8Array(await crypto.subtle.sign('HMAC', imported, encoder.encode(text)))
}
