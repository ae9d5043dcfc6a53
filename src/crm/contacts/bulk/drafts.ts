// Works out what a chunk of an upsert changes. It writes nothing.

import { v7 as uuid } from 'uuid'
import { isStandIn, otherEmailsOf, realAddressesOf, withAddresses } from '../../../book/addresses'
import { changedFields } from '../../../book/contacts'
import type { Layout, Stage } from '../../../book/definitions'
import { invalid } from '../../../platform/errors'
import { stageNamed } from '../../fields/built-in'
import { requireFewAddresses, requireIdentity } from '../addresses'
import { applyUpdate, blankContact } from '../fields'
import { isOtherPerson } from '../names'
import type { ContactChanges } from '../repository'
import { type Acquaintances, addressesGiven, type Draft, type Input, isHolder } from './recognise'

export type DraftOptions = {
  /** The custom field for second addresses that are another contact's. Without it, such an input is refused. */
  spareKey?: string
  onDuplicate?: 'update' | 'skip'
  /**
   * The inputs are the rows of a file. One is refused whose address an earlier one has given to someone else, as where a
   * family shares it. And one that is refused, for whatever reason, still opts its addresses out.
   */
  isOfFile?: boolean
  /** When the earlier inputs began, if that was in an earlier call. */
  since?: number | undefined
}

/** Applies an input to the contact that it is about, or to a new one. */
export function applyInput(
  people: Acquaintances,
  known: Draft | undefined,
  given: Input,
  layout: Layout,
  options: DraftOptions,
): Draft {
  const { isOfFile, spareKey } = options
  const input = known && isOfFile ? withoutBlend(known, given, options) : given
  const id = known?.id ?? uuid()
  const taken = addressesGiven(input).filter((address) => (people.holderOf(address)?.id ?? id) !== id)
  if (taken.length > 0 && spareKey === undefined)
    throw invalid({
      path: 'other_emails',
      message: `Another contact has ${taken[0]}. If they are one person, merge them`,
    })
  const spare = spareKey !== undefined &&
    taken.length > 0 && { custom_fields: { ...input.custom_fields, [spareKey]: taken.join(', ') } }
  const current = known?.after ?? blankContact(id)
  const fields = applyUpdate(
    current,
    { ...input, is_unsubscribed: input.is_unsubscribed || undefined, ...spare },
    layout,
  )
  const addresses = [
    ...realAddressesOf(current),
    ...addressesGiven(input).filter((address) => !taken.includes(address)),
  ]
  requireFewAddresses(addresses)
  const after = Object.assign(fields, withAddresses(id, addresses))
  requireIdentity(after, layout.isEmailOptional || (known !== undefined && isStandIn(current.email)))

  const stage = input.stage === undefined ? known?.stage : stageNamed(layout, input.stage)
  const draft: Draft = {
    id,
    before: known?.before,
    after,
    stage,
    origin_id: known ? known.origin_id : input.id,
    isTouched: true,
  }
  people.keep(draft)
  // One person under two contacts must not be mailed at either.
  for (const address of taken) {
    const holder = people.holderOf(address)
    if (!holder || isOtherPerson(holder.after, input)) continue
    if (input.is_unsubscribed) optOut(holder)
    else if (holder.after.is_unsubscribed && isHolder(holder, address, input)) optOut(draft)
  }
  return draft
}

/** A row that finds a contact by one of its other addresses, as after a merge, renames no one. */
function withoutBlend({ after, before, isTouched }: Draft, input: Input, { since = Infinity }: DraftOptions): Input {
  const isAtOther = input.email !== after.email && otherEmailsOf(after).includes(input.email ?? '')
  const isEarlier = isTouched || (before?.updated_at ?? 0) > since
  if ((isAtOther || isEarlier) && isOtherPerson(after, input)) {
    const problem = isAtOther
      ? 'A contact of another name has this among its other addresses'
      : 'An earlier row gives this address to someone of another name'
    throw invalid({ path: 'email', message: `${problem}. An address can belong to one contact` })
  }
  if (!isAtOther) return input
  return { ...input, first_name: after.first_name ?? input.first_name, last_name: after.last_name ?? input.last_name }
}

/** The contacts that a refused input unsubscribes, and those of its addresses that no contact has. */
export type Heeded = { contacts: Draft[]; unheld: string[] }

export function heedOptOut(people: Acquaintances, input: Input | undefined, options: DraftOptions): Heeded {
  const heeded: Heeded = { contacts: [], unheld: [] }
  if (!input || !options.isOfFile) return heeded
  for (const address of addressesGiven(input)) {
    const holder = people.holderOf(address)
    if (!holder) heeded.unheld.push(address)
    if (!holder || holder.after.is_unsubscribed || options.onDuplicate === 'skip') continue
    if (address !== input.email && isOtherPerson(holder.after, input)) continue
    optOut(holder)
    heeded.contacts.push(holder)
  }
  return heeded
}

function optOut(draft: Draft): void {
  draft.after = { ...draft.after, is_unsubscribed: 1 }
}

export function changesOf(
  drafts: Draft[],
  { stages }: Layout,
): Required<Omit<ContactChanges, 'tagged' | 'read' | 'guards'>> {
  const added = drafts.filter(({ before }) => !before)
  const keysFor = (to: Stage): number[] =>
    drafts.flatMap(({ before, stage }) => (before && stage === to && before.stage !== to.number ? before.key : []))
  return {
    added: added.map(({ id, after, stage, origin_id }) => ({ ...after, id, origin_id, stage: stage?.number })),
    addedStages: stages.filter((stage) => added.some((draft) => draft.stage === stage)),
    updated: drafts.flatMap(({ before, after }) =>
      before && changedFields({ before, after }).length > 0 ? { before, after } : [],
    ),
    moved: stages
      .map((to) => ({ keys: keysFor(to), change: { stages, to, reason: null } }))
      .filter(({ keys }) => keys.length > 0),
  }
}
