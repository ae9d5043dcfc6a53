import { v7 as uuid } from 'uuid'
import { type ContactFields, changedFields } from '../../book/contacts'
import type { Scope } from '../../book/scope'
import type { TagFields } from '../../book/tags'
import { retryOnRace } from '../../db/retry'
import type { ContactRow } from '../../db/schema'
import { halves } from '../../db/sql'
import { describeIssues, TagbookError } from '../../errors'
import { CHUNK_BYTES, CHUNK_LINKS } from '../../limits'
import { issuesOf } from '../../schemas'
import { tagReader } from '../../tags/service'
import { applyUpdate, blankContact } from '../fields'
import { findByEmails, saveContacts, type Tagging } from '../repository'
import { ContactUpsert, type NewContact } from '../schemas'
import type { BulkUpsertResult } from './schemas'

type Entry = { index: number; input: NewContact; tags: TagFields[] }

/** A contact as the entries so far leave it. `before` is absent for a new one. */
type Draft = { id: string; before: ContactRow | undefined; after: ContactFields }

/** Creates or updates contacts by email, in their order. It only adds tags, and re-subscribes no one. */
export async function upsertContacts(scope: Scope, inputs: unknown[]): Promise<BulkUpsertResult> {
  const result: BulkUpsertResult = { created: 0, updated: 0, errors: [] }
  const valid = inputs.flatMap((unchecked, index) => {
    const { data: input, error } = ContactUpsert.safeParse(unchecked)
    if (error) result.errors.push({ index, message: describeIssues(issuesOf(error)) })
    return input ? { index, input } : []
  })
  const readTags = await tagReader(
    scope,
    valid.flatMap(({ input }) => input.tags ?? []),
  )
  const entries = valid.map((entry) => ({ ...entry, tags: readTags(entry.input.tags ?? []) }))
  for (const chunk of chunksOf(entries)) await upsertOrSplit(scope, chunk, result)
  result.errors.sort((a, b) => a.index - b.index)
  return result
}

function* chunksOf(entries: Entry[]): Generator<Entry[]> {
  let [chunk, bytes, links] = [[] as Entry[], 0, 0]
  for (const entry of entries) {
    chunk.push(entry)
    bytes += JSON.stringify(entry.input).length
    links += entry.tags.length
    if (bytes < CHUNK_BYTES / 2 && links < CHUNK_LINKS) continue
    yield chunk
    ;[chunk, bytes, links] = [[], 0, 0]
  }
  if (chunk.length > 0) yield chunk
}

/** Where the database refuses a chunk, halving it finds a size that fits, or the entry at fault. */
async function upsertOrSplit(scope: Scope, chunk: Entry[], result: BulkUpsertResult): Promise<void> {
  try {
    const done = await retryOnRace(() => upsertChunk(scope, chunk))
    result.created += done.created
    result.updated += done.updated
    result.errors.push(...done.errors)
  } catch (error) {
    const message = refusalOf(error)
    if (chunk.length > 1) for (const half of halves(chunk)) await upsertOrSplit(scope, half, result)
    else result.errors.push(...chunk.map(({ index }) => ({ index, message })))
  }
}

async function upsertChunk(scope: Scope, chunk: Entry[]): Promise<BulkUpsertResult> {
  const read = await findByEmails(
    scope,
    chunk.map(({ input }) => input.email),
  )
  const drafts = new Map<string, Draft>(read.map((row) => [row.email, { id: row.id, before: row, after: row }]))
  const tagged: Tagging[] = []
  const errors: BulkUpsertResult['errors'] = []
  for (const { index, input, tags } of chunk) {
    try {
      const draft = redraft(drafts.get(input.email), input)
      drafts.set(input.email, draft)
      tagged.push({ id: draft.id, tags })
    } catch (error) {
      errors.push({ index, message: refusalOf(error) })
    }
  }
  const added = [...drafts.values()].flatMap(({ id, before, after }) => (before ? [] : { ...after, id }))
  const updated = [...drafts.values()].flatMap(({ before, after }) =>
    before && changedFields({ before, after }).length > 0 ? { before, after } : [],
  )
  await saveContacts(scope, { read, added, updated, tagged })
  return { created: added.length, updated: tagged.length - added.length, errors }
}

function redraft(draft: Draft | undefined, input: NewContact): Draft {
  const update = { ...input, is_unsubscribed: input.is_unsubscribed || undefined }
  const after = applyUpdate(draft?.after ?? blankContact(input.email), update)
  return { id: draft?.id ?? uuid(), before: draft?.before, after }
}

/** The reason for which input was refused. Any other failure ends the call. */
function refusalOf(error: unknown): string {
  if (error instanceof TagbookError && error.code === 'VALIDATION_ERROR') return error.message
  throw error
}
