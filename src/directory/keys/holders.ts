// Whose each key is, and where its workspace was, as the isolate last read it in the directory.

import type { Storage } from '../../platform/db/storage'
import { REMEMBERED_KEY_MS, REMEMBERED_KEYS } from '../limits'
import { findKeyHolder, type KeyHolder } from './repository'

/** By the key's hash. The oldest comes first. */
const remembered = new Map<string, { holder: KeyHolder; until: number }>()

/** The key may have been revoked since, or its workspace moved: its book must confirm it. */
export function rememberedHolder(hash: string): KeyHolder | undefined {
  const entry = remembered.get(hash)
  return entry && entry.until > Date.now() ? entry.holder : undefined
}

/** Asks the directory, whose answer needs no confirming. */
export async function lookUpHolder({ directory }: Storage, hash: string): Promise<KeyHolder | undefined> {
  remembered.delete(hash)
  const found = await findKeyHolder(directory, hash)
  if (!found) return undefined
  const { status, ...holder } = found
  if (status === 'active') remembered.set(hash, { holder, until: Date.now() + REMEMBERED_KEY_MS })
  for (const oldest of remembered.keys()) {
    if (remembered.size <= REMEMBERED_KEYS) break
    remembered.delete(oldest)
  }
  return holder
}

/** Leaves the isolate as if it had seen no key yet. */
export function forgetKeys(): void {
  remembered.clear()
}
