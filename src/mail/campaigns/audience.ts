import type { LeftOut } from '../../book/consent'
import { combine, countBits, countShared, positions } from '../../book/index/bits'
import type { KeyRange } from '../../book/key-range'
import { keyOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { Condition } from '../../crm/contacts/filter/condition'
import { membersOf } from '../../crm/contacts/filter/members'
import { Selection } from '../../crm/contacts/filter/selection'
import { only } from '../../platform/db/sql'
import { findContactId } from './repository'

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

/** In the order of `whyLeftOut`: a contact counts under the first that holds. */
function reasonsFor(category: string | null): [LeftOut, Condition][] {
  const reasons: [LeftOut, Condition][] = [
    ['no_email', { kind: 'blocked', reason: 'no_email' }],
    ['complained', { kind: 'blocked', reason: 'complained' }],
    ['bounced', { kind: 'blocked', reason: 'bounced' }],
    ['unsubscribed', { kind: 'unsubscribed' }],
  ]
  if (category === null) return reasons
  return [
    ...reasons,
    ['opted_out', { kind: 'consent', category, among: ['unsubscribed'] }],
    ['not_subscribed', { kind: 'consent', category, among: ['neutral'] }],
  ]
}

export async function countAudience(scope: Scope, audience: Audience, category: string | null): Promise<Headcount> {
  const selections = await selectionsOf(scope, audience)
  const { index } = only(selections.slice(-1))
  const remaining = new Uint8Array(index.length)
  for (const selection of selections) combine('any', remaining, await selection.members())
  const [total, reasons] = [countBits(remaining), reasonsFor(category)]
  const left_out = { no_email: 0, complained: 0, bounced: 0, unsubscribed: 0, opted_out: 0, not_subscribed: 0 }
  const leftOut = await membersOf(
    index,
    reasons.map(([, condition]) => condition),
  )
  for (const [i, [reason]] of reasons.entries()) {
    const bits = only(leftOut.slice(i))
    left_out[reason] = countShared(remaining, bits)
    combine('without', remaining, bits)
  }
  const [first] = positions(remaining, { limit: 1 })
  const firstId = first === undefined ? null : await findContactId(scope, keyOf(scope, first))
  return { total, recipients: countBits(remaining), left_out, firstId }
}
