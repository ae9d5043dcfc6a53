// The signature of the Standard Webhooks specification.
import { hmacSha256 } from './bytes'

export const SECRET_PREFIX = 'whsec_'

export async function signature(secret: string, id: string, timestamp: string, body: string): Promise<string> {
  const key = Uint8Array.fromBase64(secret.replace(SECRET_PREFIX, ''))
  return `v1,${(await hmacSha256(key, `${id}.${timestamp}.${body}`)).toBase64()}`
}
