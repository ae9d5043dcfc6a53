import { packAfterChange } from '../../../book/index/columns/packing'
import { expectLayout, layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import type { TagFields } from '../../../book/tags'
import { retryOnRace } from '../../../platform/db/retry'
import { halves, type Statement } from '../../../platform/db/sql'
import { describeIssues, refusalOf, TagbookError } from '../../../platform/errors'
import { CHUNK_BYTES, CHUNK_CONTACTS, CHUNK_LINKS } from '../../../platform/limits'
import { Id, issuesOf } from '../../../platform/schemas'
import { tagReader } from '../../tags/service'
import { saveContacts, type Tagging } from '../repository'
import { ContactUpsert } from '../schemas'
import type { DraftOptions } from './drafts'
import { applyInput, changesOf } from './drafts'
import type { Input } from './recognise'
import { Acquaintances } from './recognise'

export type Outcome = {
  created: number
  updated: number
  skipped: number
  errors: { index: number; message: string }[]
  /** Of the contact of each input that was not refused. */
  ids: string[]
}

export type UpsertOptions = DraftOptions & {
  onDuplicate?: 'update' | 'skip'
  /** More statements for the commit of the inputs from `first` to `last`. Chunks commit in order. */
  alongside?: (first: number, last: number, outcome: Outcome) => Statement[]
}

type Entry = { index: number; tags: TagFields[] } & ({ input: Input } | { input?: undefined; refusal: string })

/**
 * Creates or updates contacts, in their order. It only adds tags and addresses, and re-subscribes no one.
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
    ids: outcomes.flatMap(({ ids }) => ids),
  }
}

function check(unchecked: unknown, index: number): Entry {
  if (unchecked instanceof TagbookError) return { index, tags: [], refusal: unchecked.message }
  const { success, data, error } = ContactUpsert.safeParse(unchecked)
  if (!success) return { index, tags: [], refusal: describeIssues(issuesOf(error)) }
  return {
    index,
    tags: [],
    input: Object.assign(data, { id: data.id === undefined ? undefined : Id.safeParse(data.id).data }),
  }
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

async function upsertChunk(scope: Scope, chunk: Entry[], options: UpsertOptions): Promise<Outcome> {
  const inputs = chunk.flatMap(({ input }) => input ?? [])
  const people = await Acquaintances.of(scope, inputs)
  const layout = await layoutOf(scope)
  const tagged: Tagging[] = []
  const outcome: Outcome = { created: 0, updated: 0, skipped: 0, errors: [], ids: [] }
  for (const entry of chunk) {
    const { index, input, tags } = entry
    const known = input && people.recognise(input)
    if (!input) outcome.errors.push({ index, message: entry.refusal })
    else if (known && options.onDuplicate === 'skip') {
      outcome.ids.push(known.id)
      outcome.skipped++
    } else {
      try {
        const { id } = applyInput(people, known, input, layout, options)
        tagged.push({ id, tags })
        outcome.ids.push(id)
        outcome[known ? 'updated' : 'created']++
      } catch (error) {
        outcome.errors.push({ index, message: refusalOf(error) })
      }
    }
  }
  const more = options.alongside?.(chunk[0]?.index ?? 0, chunk.at(-1)?.index ?? 0, outcome)
  const [{ read, guards }, { drafts }] = [people.known, people]
  await saveContacts(scope, { read, guards, tagged, ...changesOf([...drafts.values()], layout) }, more)
  return outcome
}
