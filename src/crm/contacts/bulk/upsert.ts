import { v7 as uuid } from 'uuid'
import { type ContactFields, changedFields } from '../../../book/contacts'
import type { Layout, Stage } from '../../../book/definitions'
import { packAfterChange } from '../../../book/index/columns/packing'
import { expectLayout, layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import type { ContactRow } from '../../../book/tables'
import type { TagFields } from '../../../book/tags'
import { retryOnRace } from '../../../platform/db/retry'
import { halves, type Statement } from '../../../platform/db/sql'
import { describeIssues, refusalOf, TagbookError } from '../../../platform/errors'
import { CHUNK_BYTES, CHUNK_CONTACTS, CHUNK_LINKS } from '../../../platform/limits'
import { issuesOf } from '../../../platform/schemas'
import { stageNamed } from '../../fields/built-in'
import { tagReader } from '../../tags/service'
import { applyUpdate, blankContact } from '../fields'
import { type ContactChanges, findByEmails, saveContacts, type Tagging } from '../repository'
import { ContactUpsert, type NewContact } from '../schemas'

export type Outcome = {
  created: number
  updated: number
  skipped: number
  errors: { index: number; message: string }[]
}

export type UpsertOptions = {
  onDuplicate?: 'update' | 'skip'
  /** More statements for the commit of the inputs from `first` to `last`. Chunks commit in order. */
  alongside?: (first: number, last: number, outcome: Outcome) => Statement[]
}

type Entry = { index: number; tags: TagFields[] } & ({ input: NewContact } | { input?: undefined; refusal: string })

/** A contact as the entries so far leave it. `before` is absent for a new one. */
type Draft = { id: string; before: ContactRow | undefined; after: ContactFields; stage: Stage | undefined }

/**
 * Creates or updates contacts by email, in their order. It only adds tags, and re-subscribes no one.
 * An input that is an error stands for one that has already been refused.
 */
export async function upsertContacts(scope: Scope, inputs: unknown[], options: UpsertOptions = {}): Promise<Outcome> {
  const entries = inputs.map(check)
  expectLayout(scope)
  const readTags = await tagReader(
    scope,
    entries.flatMap(({ input }) => input?.tags ?? []),
  )
  for (const entry of entries) entry.tags = readTags(entry.input?.tags ?? [])
  const outcomes: Outcome[] = []
  for (const chunk of chunksOf(entries)) outcomes.push(...(await upsertOrSplit(scope, chunk, options)))
  await packAfterChange(scope)
  const sum = (count: 'created' | 'updated' | 'skipped'): number =>
    outcomes.reduce((total, each) => total + each[count], 0)
  return {
    created: sum('created'),
    updated: sum('updated'),
    skipped: sum('skipped'),
    errors: outcomes.flatMap(({ errors }) => errors),
  }
}

function check(unchecked: unknown, index: number): Entry {
  if (unchecked instanceof TagbookError) return { index, tags: [], refusal: unchecked.message }
  const { success, data, error } = ContactUpsert.safeParse(unchecked)
  return success ? { index, tags: [], input: data } : { index, tags: [], refusal: describeIssues(issuesOf(error)) }
}

function* chunksOf(entries: Entry[]): Generator<Entry[]> {
  let [start, bytes, links] = [0, 0, 0]
  for (const [i, entry] of entries.entries()) {
    bytes += JSON.stringify(entry.input ?? '').length
    links += entry.tags.length
    const isFull = bytes >= CHUNK_BYTES / 2 || links >= CHUNK_LINKS || i + 1 - start >= CHUNK_CONTACTS
    if (!isFull && i + 1 < entries.length) continue
    yield entries.slice(start, i + 1)
    ;[start, bytes, links] = [i + 1, 0, 0]
  }
}

/** Where the database refuses a chunk, halving it finds a size that fits, or the entry at fault. */
async function upsertOrSplit(scope: Scope, chunk: Entry[], options: UpsertOptions): Promise<Outcome[]> {
  try {
    return [await retryOnRace(() => upsertChunk(scope, chunk, options))]
  } catch (error) {
    const refusal = refusalOf(error)
    const parts = chunk.length > 1 ? halves(chunk) : [chunk.map(({ index }) => ({ index, tags: [], refusal }))]
    const outcomes = []
    for (const part of parts) outcomes.push(...(await upsertOrSplit(scope, part, options)))
    return outcomes
  }
}

async function upsertChunk(scope: Scope, chunk: Entry[], { onDuplicate, alongside }: UpsertOptions): Promise<Outcome> {
  const read = await findByEmails(
    scope,
    chunk.flatMap(({ input }) => input?.email ?? []),
  )
  const drafts = new Map<string, Draft>(
    read.map((row) => [row.email, { id: row.id, before: row, after: row, stage: undefined }]),
  )
  const layout = await layoutOf(scope)
  const tagged: Tagging[] = []
  const outcome: Outcome = { created: 0, updated: 0, skipped: 0, errors: [] }
  for (const entry of chunk) {
    const { index, input, tags } = entry
    const known = input && drafts.get(input.email)
    if (!input) outcome.errors.push({ index, message: entry.refusal })
    else if (known && onDuplicate === 'skip') outcome.skipped++
    else {
      try {
        const draft = redraft(known, input, layout)
        drafts.set(input.email, draft)
        tagged.push({ id: draft.id, tags })
        outcome[known ? 'updated' : 'created']++
      } catch (error) {
        outcome.errors.push({ index, message: refusalOf(error) })
      }
    }
  }
  const more = alongside?.(chunk[0]?.index ?? 0, chunk.at(-1)?.index ?? 0, outcome)
  await saveContacts(scope, { read, tagged, ...changesOf([...drafts.values()], layout) }, more)
  return outcome
}

function changesOf(drafts: Draft[], { stages }: Layout): Omit<ContactChanges, 'tagged'> {
  const added = drafts.filter(({ before }) => !before)
  const keysFor = (to: Stage): number[] =>
    drafts.flatMap(({ before, stage }) => (before && stage === to && before.stage !== to.number ? before.key : []))
  return {
    added: added.map(({ id, after, stage }) => ({ ...after, id, stage: stage?.number })),
    addedStages: stages.filter((stage) => added.some((draft) => draft.stage === stage)),
    updated: drafts.flatMap(({ before, after }) =>
      before && changedFields({ before, after }).length > 0 ? { before, after } : [],
    ),
    moved: stages
      .map((to) => ({ keys: keysFor(to), change: { stages, to, reason: null } }))
      .filter(({ keys }) => keys.length > 0),
  }
}

function redraft(draft: Draft | undefined, input: NewContact, layout: Layout): Draft {
  const update = { ...input, is_unsubscribed: input.is_unsubscribed || undefined }
  const after = applyUpdate(draft?.after ?? blankContact(input.email), update, layout)
  const stage = input.stage === undefined ? draft?.stage : stageNamed(layout, input.stage)
  return { id: draft?.id ?? uuid(), before: draft?.before, after, stage }
}
