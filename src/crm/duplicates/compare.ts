// Finds the groups in two passes. The first hashes every contact's keys, and the second reads those that share a hash.
import { keyOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { Selection } from '../contacts/filter/selection'
import { Buckets } from './buckets'
import { type Group, Groups } from './groups'
import { groupsAmong, KEYS } from './likeness'
import { COMPARED_PER_READ, MAX_GROUP_SIZE } from './limits'
import { readCompared } from './repository'
import { REASONS, type Reason } from './schemas'

export async function compareContacts(selection: Selection, count: number): Promise<Groups> {
  const { scope } = selection
  const sorted = REASONS.map((reason) => ({
    reason,
    buckets: new Buckets(reason === 'mailbox' ? count : (count / 4) >>> 0),
  }))
  for await (const keys of selection.allKeys()) {
    for (let start = 0; start < keys.length; start += COMPARED_PER_READ) {
      for (const contact of await readCompared(scope, keys.slice(start, start + COMPARED_PER_READ))) {
        for (const { reason, buckets } of sorted)
          for (const key of KEYS[reason](contact)) buckets.add(key, contact.sequence)
      }
    }
  }
  async function* confirmed(): AsyncGenerator<Group[]> {
    for (const { reason, buckets } of sorted) {
      for (const candidates of inBatches(buckets.shared(MAX_GROUP_SIZE))) yield await confirm(scope, reason, candidates)
    }
  }
  return Groups.of(confirmed())
}

function* inBatches(buckets: Iterable<number[]>): Generator<number[][]> {
  let [batch, size]: [number[][], number] = [[], 0]
  for (const bucket of buckets) {
    batch.push(bucket)
    size += bucket.length
    if (size < COMPARED_PER_READ) continue
    yield batch
    ;[batch, size] = [[], 0]
  }
  if (batch.length > 0) yield batch
}

async function confirm(scope: Scope, reason: Reason, buckets: number[][]): Promise<Group[]> {
  const sequences = [...new Set(buckets.flat())].sort((a, b) => a - b)
  const contacts = await readCompared(
    scope,
    sequences.map((sequence) => keyOf(scope, sequence)),
  )
  const bySequence = new Map(contacts.map((contact) => [contact.sequence, contact]))
  return buckets
    .flatMap((bucket) =>
      groupsAmong(
        bucket.flatMap((sequence) => bySequence.get(sequence) ?? []),
        reason,
      ),
    )
    .map((group) => ({ reason, sequences: group.map(({ sequence }) => sequence) }))
}
