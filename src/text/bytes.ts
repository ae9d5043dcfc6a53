const encoder = new TextEncoder()

export function byteLength(text: string): number {
  return encoder.encode(text).length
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
