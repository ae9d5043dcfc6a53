import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import { requireNoObjection } from '../../book/feature'
import type { Scope } from '../../book/scope'
import type { TagRow } from '../../book/tables'
import type { TagFields } from '../../book/tags'
import { retryOnRace, writeUnique } from '../../platform/db/retry'
import { only } from '../../platform/db/sql'
import { duplicate, invalid, notFound } from '../../platform/errors'
import { Cursors, type Page } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { searchWords } from '../../platform/text/fold'
import { distinctTags, foldName, nameForms } from './name'
import { findTag, findTags, insertTag, type ResolvedTag, resolveTags, retire, saveTag } from './repository'
import type { NewTag, Tag, TagInput, TagQuery, TagUpdate } from './schemas'

const cursors = new Cursors('tags', z.tuple([z.string(), z.string()]))

export async function listTags(scope: Scope, query: TagQuery): Promise<Page<Tag>> {
  const filter = { words: searchWords(query.search ?? ''), foldedName: query.name && foldName(query.name) }
  const found = await findTags(scope, filter, cursors.read(query.cursor), query)
  return cursors.page(found, query.limit, (row) => [row.search_name, row.folded_name], present)
}

export async function createTag(scope: Scope, input: NewTag): Promise<Tag> {
  const id = uuid()
  scope.storage.noteForRepeat(id)
  return present(
    await writeUnique(
      () => insertTag(scope, { ...fieldsOf(input), id }),
      () => nameConflict(scope, input.name),
    ),
  )
}

export async function getTag(scope: Scope, id: string): Promise<Tag> {
  return present(await requireTag(scope, id))
}

export async function updateTag(scope: Scope, id: string, update: TagUpdate): Promise<Tag> {
  const tag = await requireTag(scope, id)
  const [name, color, emoji] = (['name', 'color', 'emoji'] as const).map((field) =>
    update[field] === tag[field] ? undefined : update[field],
  )
  if (name === undefined && color === undefined && emoji === undefined) return present(tag)
  const fields = { ...(name && nameForms(name)), color, emoji }
  return present(
    await writeUnique(
      () => saveTag(scope, tag, fields),
      () => nameConflict(scope, name ?? tag.name),
    ),
  )
}

export async function deleteTag(scope: Scope, id: string): Promise<void> {
  await retryOnRace(async () => {
    const { key, retiring_into } = await requireTag(scope, id)
    // A deletion that has begun can always be finished.
    if (retiring_into === null) await requireNoObjection(scope, { tagKey: key })
    await retire(scope, [key])
  })
}

export function mergeTags(scope: Scope, id: string, sourceIds: string[]): Promise<Tag> {
  if (sourceIds.includes(id)) throw invalid({ path: 'source_ids', message: 'A tag cannot be merged into itself' })
  return retryOnRace(async () => {
    const [heir, resolved] = await Promise.all([requireTag(scope, id), resolveTags(scope, sourceIds)])
    // A source that an earlier call has merged into this tag is done, so the call can be repeated.
    const known = resolved.filter((tag) => tag.id === tag.asked_id || tag.id === id)
    const keys = pickTags(known, sourceIds).flatMap((tag) => (tag.id === id ? [] : tag.key))
    return present(only(await retire(scope, keys, heir)))
  })
}

/** The distinct tags that `ids` stand for. An id that stands for none is a 404. */
export function pickTags(resolved: ResolvedTag[], ids: string[]): ResolvedTag[] {
  const picked = new Map<number, ResolvedTag>()
  for (const id of ids) {
    const tag = resolved.find(({ asked_id }) => asked_id === id)
    if (!tag) throw notFound('tag', id)
    picked.set(tag.key, tag)
  }
  return [...picked.values()]
}

/**
 * Gives a reader of the tags sent in with contacts. A tag object counts by its id where the workspace
 * knows that, so one renamed or merged since the GET does not come back under its old name.
 */
export async function tagReader(scope: Scope, inputs: TagInput[]): Promise<(tags: TagInput[]) => TagFields[]> {
  const ids = inputs.flatMap((input) => (typeof input === 'object' && input.id ? input.id : []))
  const names = await namesOfTags(scope, ids)
  const read = (input: TagInput): TagFields =>
    fieldsOf(typeof input === 'string' ? { name: input } : { ...input, name: names.get(input.id ?? '') ?? input.name })
  return (tags) => distinctTags(tags.map(read))
}

/** The id of a merged tag gives its heir's name. */
export async function namesOfTags(scope: Scope, ids: string[]): Promise<Map<string, string>> {
  return new Map((await resolveTags(scope, ids)).map((tag) => [tag.asked_id, tag.name]))
}

export function fieldsOf({ name, color = null, emoji = null }: NewTag): TagFields {
  return { ...nameForms(name), color, emoji }
}

async function requireTag(scope: Scope, id: string): Promise<TagRow> {
  const tag = await findTag(scope, 'id', id)
  if (!tag) throw notFound('tag', id)
  return tag
}

async function nameConflict(scope: Scope, name: string): Promise<Error | undefined> {
  const tag = await findTag(scope, 'folded_name', foldName(name))
  return tag && duplicate(`This workspace already has the tag "${tag.name}". Use it, or choose another name.`, tag.id)
}

function present({ id, workspace_id, name, color, emoji, contact_count, created_at, updated_at }: TagRow): Tag {
  return {
    id,
    workspace_id,
    name,
    color,
    emoji,
    contact_count,
    created_at: isoTime(created_at),
    updated_at: isoTime(updated_at),
  }
}
