// The inputs of an upsert, checked and cut into chunks.

import { expectLayout } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import type { TagFields } from '../../../book/tags'
import { halves } from '../../../platform/db/sql'
import { describeIssues, refusalOf, TagbookError } from '../../../platform/errors'
import { CHUNK_BYTES, CHUNK_CONTACTS, CHUNK_LINKS } from '../../../platform/limits'
import { Email, Id, issuesOf } from '../../../platform/schemas'
import { isObject } from '../../../platform/text/json'
import { tagReader } from '../../tags/service'
import { MAX_OTHER_EMAILS } from '../limits'
import { ContactUpsert } from '../schemas'
import type { Input } from './recognise'

/** An input that could be read only in part. What was read may still unsubscribe. */
export class PartlyRead extends TagbookError {
  constructor(
    error: TagbookError,
    readonly part: object,
  ) {
    super(error.code, error, error.details)
  }
}

/** `optedOut` says whom an input unsubscribes. It is there even where the input is refused. */
export type Entry = { index: number; tags: TagFields[]; optedOut?: Input | undefined } & (
  | { input: Input }
  | { input?: undefined; refusal: string }
)

/** Hands `work` the inputs, a chunk at a time and in order. An input that is an error stands for one that has already been refused. */
export async function inChunks<Result>(
  scope: Scope,
  inputs: unknown[],
  work: (chunk: Entry[]) => Promise<Result>,
): Promise<Result[]> {
  const entries = inputs.map(check)
  expectLayout(scope)
  const readTags = await tagReader(
    scope,
    entries.flatMap(({ input }) => input?.tags ?? []),
  )
  for (const entry of entries) entry.tags = readTags(entry.input?.tags ?? [])
  const results: Result[] = []
  for (const chunk of chunksOf(entries)) results.push(...(await wholeOrSplit(chunk, work)))
  return results
}

/** What says whom a chunk is about. */
export function inputsOf(chunk: Entry[]): Input[] {
  return chunk.flatMap(({ input, optedOut }) => input ?? optedOut ?? [])
}

function check(unchecked: unknown, index: number): Entry {
  const refused = (refusal: string, part: unknown): Entry => ({ index, tags: [], optedOut: optedOutBy(part), refusal })
  if (unchecked instanceof TagbookError)
    return refused(unchecked.message, unchecked instanceof PartlyRead && unchecked.part)
  const { success, data, error } = ContactUpsert.safeParse(unchecked)
  if (!success) return refused(describeIssues(issuesOf(error)), unchecked)
  const input = Object.assign(data, { id: data.id === undefined ? undefined : Id.safeParse(data.id).data })
  return { index, tags: [], optedOut: input.is_unsubscribed && input.email ? input : undefined, input }
}

function optedOutBy(unchecked: unknown): Input | undefined {
  if (!isObject(unchecked) || unchecked.is_unsubscribed !== true) return undefined
  const given = [unchecked.email, unchecked.other_emails].flat().slice(0, 1 + MAX_OTHER_EMAILS)
  const [email, ...other_emails] = given.flatMap((address) => Email.safeParse(address).data ?? [])
  const [first_name, last_name] = [unchecked.first_name, unchecked.last_name].map((name) =>
    typeof name === 'string' ? name : null,
  )
  return email ? { email, other_emails, first_name, last_name } : undefined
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
async function wholeOrSplit<Result>(chunk: Entry[], work: (chunk: Entry[]) => Promise<Result>): Promise<Result[]> {
  try {
    return [await work(chunk)]
  } catch (error) {
    const refusal = refusalOf(error)
    const parts =
      chunk.length > 1 ? halves(chunk) : [chunk.map(({ index, optedOut }) => ({ index, tags: [], optedOut, refusal }))]
    const results = []
    for (const part of parts) results.push(...(await wholeOrSplit(part, work)))
    return results
  }
}
