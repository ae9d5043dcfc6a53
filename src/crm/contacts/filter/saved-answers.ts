// An answer that was costly is kept in KV, with the point at which it was right. An old entry only has more to catch up on.

import { z } from '@hono/zod-openapi'
import type { IndexReader } from '../../../book/index/reader'
import { sha256 } from '../../../platform/text/bytes'
import { SAVED_ANSWER_SECONDS } from '../limits'
import type { Draft } from './catch-up'
import { type Condition, canonical } from './condition'

const Saved = z.object({ key: z.string(), point: z.tuple([z.int(), z.string()]), rows: z.int(), bits: z.base64() })

/** The generation is random, so a key does not give away what was searched for. */
async function keyOf({ scope, catalog }: IndexReader, condition: Condition): Promise<string> {
  return `answer:${scope.workspaceId}:${await sha256(`${catalog?.generation} ${canonical(condition)}`)}`
}

export async function findSavedAnswer(index: IndexReader, condition: Condition): Promise<Draft | undefined> {
  const key = await keyOf(index, condition)
  const saved = Saved.safeParse(await index.scope.counts.read(key)).data
  if (saved?.key !== key) return undefined
  return { condition, bits: Uint8Array.fromBase64(saved.bits), points: [saved.point], rows: saved.rows }
}

export async function saveAnswer(index: IndexReader, { condition, bits, points: [point], rows }: Draft): Promise<void> {
  const key = await keyOf(index, condition)
  index.scope.counts.store(key, JSON.stringify({ key, point, rows, bits: bits.toBase64() }), SAVED_ANSWER_SECONDS)
}
