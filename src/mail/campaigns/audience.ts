import { emailOf } from '../../book/addresses'
import type { LeftOut } from '../../book/consent'
import type { Bits } from '../../book/index/bits'
import { combine, countBits, hasBit, positions } from '../../book/index/bits'
import type { KeyRange } from '../../book/key-range'
import { keyOf, Sequence, sequenceOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import type { Condition } from '../../crm/contacts/filter/condition'
import { membersOf } from '../../crm/contacts/filter/members'
import { Selection } from '../../crm/contacts/filter/selection'
import { only } from '../../platform/db/sql'
import type { Page, PageQuery } from '../../platform/pages'
import { Cursors, cutPage } from '../../platform/pages'
import { findContactId, findPeople } from './repository'
import type { Audience, AudienceMember, AudiencePart, LeftOutCounts } from './schemas'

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
export function reasonsFor(category: string | null): [LeftOut, Condition][] {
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

/** An audience as it is now: those who would get the mail, and the others by why they would not. */
export type SortedAudience = { recipients: Bits; leftOut: Map<LeftOut, Bits> }

export async function sortAudience(scope: Scope, audience: Audience, category: string | null): Promise<SortedAudience> {
  const selections = await selectionsOf(scope, audience)
  const index = selections.at(-1)?.index
  const sorted: SortedAudience = { recipients: new Uint8Array(index?.length ?? 0), leftOut: new Map() }
  if (!index) return sorted
  for (const selection of selections) combine('any', sorted.recipients, await selection.members())
  const reasons = reasonsFor(category)
  const sets = await membersOf(
    index,
    reasons.map(([, condition]) => condition),
  )
  for (const [i, [reason]] of reasons.entries()) {
    const bits = combine('all', sorted.recipients.slice(), only(sets.slice(i)))
    sorted.leftOut.set(reason, bits)
    combine('without', sorted.recipients, bits)
  }
  return sorted
}

export async function countAudience(scope: Scope, { recipients, leftOut }: SortedAudience): Promise<Headcount> {
  const left_out = { no_email: 0, complained: 0, bounced: 0, unsubscribed: 0, opted_out: 0, not_subscribed: 0 }
  for (const [reason, bits] of leftOut) left_out[reason] = countBits(bits)
  const [willing, [first]] = [countBits(recipients), positions(recipients, { limit: 1 })]
  const total = Object.values(left_out).reduce((sum, each) => sum + each, willing)
  const firstId = first === undefined ? null : await findContactId(scope, keyOf(scope, first))
  return { total, recipients: willing, left_out, firstId }
}

const cursors = new Cursors('audience', Sequence)

export async function listAudience(
  scope: Scope,
  { recipients, leftOut }: SortedAudience,
  part: AudiencePart,
  { limit, cursor }: Omit<PageQuery, 'total'>,
): Promise<Page<AudienceMember>> {
  const listed = part === 'recipients' ? recipients : new Uint8Array(recipients.length)
  for (const [reason, bits] of leftOut) if (part === 'left_out' || part === reason) combine('any', listed, bits)
  const { rows: sequences, last } = cutPage(
    positions(listed, { from: (cursors.read(cursor) ?? -1) + 1, limit: limit + 1 }),
    limit,
  )
  const people = await findPeople(
    scope,
    sequences.map((sequence) => keyOf(scope, sequence)),
  )
  const data = people.map(({ key, id, ...person }) => ({
    contact_id: id,
    ...person,
    email: emailOf(person),
    left_out: [...leftOut].find(([, bits]) => hasBit(bits, sequenceOf(key)))?.[0] ?? null,
  }))
  return { data, nextCursor: cursors.write(last), total: countBits(listed) }
}
