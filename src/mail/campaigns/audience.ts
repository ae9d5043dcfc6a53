import { LEFT_OUT } from '../../book/consent'
import { type KeyRange, wholeBook } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { Selection } from '../../crm/contacts/filter/selection'
import { AUDIENCE_CHUNK } from './limits'
import { type Sorted, sortOut } from './repository'
import type { Audience, LeftOutCounts } from './schemas'

export async function selectionsOf(scope: Scope, audience: Audience): Promise<Selection[]> {
  const selections = []
  for (const { all: _, ...filter } of audience) selections.push(await Selection.of(scope, filter, 'job'))
  return selections
}

/**
 * The first keys of a range that any selection has, and how far they cover the range. They are joined here,
 * since ten segments that each fit D1's limits would not fit them as one statement.
 */
export async function nextMembers(
  selections: Selection[],
  range: KeyRange,
  limit: number,
): Promise<{ keys: number[]; to: number }> {
  const found = new Set<number>()
  let { to } = range
  for (const selection of selections) {
    const keys = await selection.keys({ ...range, to }, { descending: false, limit })
    for (const key of keys) found.add(key)
    to = keys[limit - 1] ?? to
  }
  const keys = [...found]
    .filter((key) => key <= to)
    .sort((a, b) => a - b)
    .slice(0, limit)
  return { keys, to: keys[limit - 1] ?? to }
}

export type Headcount = { total: number; recipients: number; left_out: LeftOutCounts; firstId: string | null }

/** The audience a chunk at a time, sorted into recipients and those left out. */
async function* sortedOut(scope: Scope, audience: Audience, category: string | null): AsyncGenerator<Sorted> {
  const selections = await selectionsOf(scope, audience)
  for (const range = wholeBook(scope); range.from <= range.to; ) {
    const { keys, to } = await nextMembers(selections, range, AUDIENCE_CHUNK)
    yield await sortOut(scope, keys, category)
    range.from = to + 1
  }
}

export async function firstRecipient(
  scope: Scope,
  audience: Audience,
  category: string | null,
): Promise<string | undefined> {
  for await (const { first_id } of sortedOut(scope, audience, category)) if (first_id) return first_id
  return undefined
}

export async function countAudience(scope: Scope, audience: Audience, category: string | null): Promise<Headcount> {
  const count: Headcount = {
    total: 0,
    recipients: 0,
    left_out: { complained: 0, bounced: 0, unsubscribed: 0, opted_out: 0, not_subscribed: 0 },
    firstId: null,
  }
  for await (const sorted of sortedOut(scope, audience, category)) {
    count.total += sorted.total
    count.recipients += sorted.recipients
    count.firstId ??= sorted.first_id
    for (const reason of LEFT_OUT) count.left_out[reason] += sorted[`left_${reason}`]
  }
  return count
}
