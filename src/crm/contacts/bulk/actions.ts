// Bulk actions go in chunks, each atomic and short, so that other requests are served in between.
// A repeated call skips what is done, and so finishes a job that was cut off.

import { hasBit } from '../../../book/index/bits'
import { packAfterChange } from '../../../book/index/columns/packing'
import { sequenceOf } from '../../../book/key-range'
import type { Scope } from '../../../book/scope'
import { CHUNK_CONTACTS, CHUNK_LINKS } from '../../../platform/limits'
import { resolveTags } from '../../tags/repository'
import { pickTags } from '../../tags/service'
import { allOf, anyOf, type Condition, hasTags, inStages, not } from '../filter/condition'
import { Selection } from '../filter/selection'
import { stageChangeOf } from '../service'
import { deleteChunk, findKeys, stageChunk, type TagChange, tagChunk } from './repository'
import type { BulkStage, BulkStageResult, BulkTag, BulkTagResult, Target } from './schemas'

export async function bulkTag(scope: Scope, input: BulkTag): Promise<BulkTagResult> {
  const [selection, change] = await Promise.all([
    Selection.of(scope, input.filter ?? {}, 'job'),
    resolveChange(scope, input),
  ])
  const { add, remove } = change
  const undone = anyOf(add.length > 0 && not(hasTags('all', add)), remove.length > 0 && hasTags('any', remove))
  const size = Math.floor(CHUNK_LINKS / (add.length + remove.length))
  const result = { added: 0, removed: 0 }
  const matched = await changeInChunks(
    selection,
    { ids: input.ids, except_ids: input.except_ids, undone, size },
    async (keys) => {
      const { added, removed } = await tagChunk(selection, keys, change)
      result.added += added
      result.removed += removed
    },
  )
  return { matched, ...result }
}

export async function bulkDelete(scope: Scope, { ids, except_ids, filter = {} }: Target): Promise<number> {
  const [selection, listed, spared] = await Promise.all([
    Selection.of(scope, filter, 'job'),
    ids && findKeys(scope, ids, allOf(), { followsMerges: false }),
    keysToSpare(scope, except_ids),
  ])
  let total = 0
  for await (const keys of listed ? [listed.keys] : selection.allKeys()) {
    for (let left = keys.filter((key) => !spared.has(key)); left.length > 0; ) {
      const { changed, last_key } = await deleteChunk(selection, left.slice(0, CHUNK_CONTACTS))
      total += changed
      left = last_key === null ? left.slice(CHUNK_CONTACTS) : left.filter((key) => key > last_key)
    }
  }
  await packAfterChange(scope)
  return total
}

export async function bulkStage(
  scope: Scope,
  { ids, except_ids, filter = {}, ...move }: BulkStage,
): Promise<BulkStageResult> {
  const selection = await Selection.of(scope, filter, 'job')
  const change = await stageChangeOf(scope, move)
  let changed = 0
  const matched = await changeInChunks(
    selection,
    { ids, except_ids, undone: not(inStages([change.to])) },
    async (keys) => {
      changed += await stageChunk(selection, keys, change)
    },
  )
  return { matched, changed }
}

/** Hands `change` the keys of the `ids`, or else of the selection, that are still `undone`. Returns how many matched. */
export async function changeInChunks(
  selection: Selection,
  {
    ids,
    except_ids,
    undone,
    size = CHUNK_CONTACTS,
  }: Pick<Target, 'ids' | 'except_ids'> & { undone: Condition; size?: number },
  change: (keys: number[]) => Promise<void>,
): Promise<number> {
  const listed = ids && (await findKeys(selection.scope, ids, undone))
  const spared = await keysToSpare(selection.scope, except_ids)
  const matched = listed?.found ?? (await selection.count()) - (await countAmong(selection, spared))
  for await (const found of listed ? [listed.keys] : selection.narrow(undone).allKeys()) {
    const keys = found.filter((key) => !spared.has(key))
    for (let start = 0; start < keys.length; start += size) await change(keys.slice(start, start + size))
  }
  await packAfterChange(selection.scope)
  return matched
}

/** The id of a contact that was merged spares its heir. */
async function keysToSpare(scope: Scope, ids: string[] = []): Promise<Set<number>> {
  return new Set(ids.length > 0 ? (await findKeys(scope, ids, allOf())).keys : [])
}

async function countAmong(selection: Selection, keys: Set<number>): Promise<number> {
  if (keys.size === 0) return 0
  const members = await selection.members()
  return [...keys].filter((key) => hasBit(members, sequenceOf(key))).length
}

/** The ids of merged tags stand for their heir in filters only. */
async function resolveChange(scope: Scope, { add, remove }: BulkTag): Promise<TagChange> {
  const tags = (await resolveTags(scope, [...add, ...remove])).filter((tag) => tag.id === tag.asked_id)
  return { add: pickTags(tags, add), remove: pickTags(tags, remove) }
}
