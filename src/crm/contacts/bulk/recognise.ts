// Finds the contact that an input of an upsert is about: by any address, or else by name and phone.

import { isStandIn, realAddressesOf } from '../../../book/addresses'
import type { ContactFields } from '../../../book/contacts'
import type { Stage } from '../../../book/definitions'
import { fingerprintOf } from '../../../book/fingerprints'
import type { Scope } from '../../../book/scope'
import type { ContactRow } from '../../../book/tables'
import { isSamePhone, isWholeNumber } from '../../../platform/text/phone'
import { isSamePerson } from '../names'
import type { NewContact } from '../schemas'
import type { Known, Print } from './repository'
import { findByAddresses, findByAnyMeans } from './repository'

/** `id` is the one that the contact had where it was exported. */
export type Input = NewContact & { id?: string | undefined }

/** A contact as the inputs so far leave it. `before` is absent for a new one. */
export type Draft = {
  id: string
  before: ContactRow | undefined
  after: ContactFields
  stage: Stage | undefined
  origin_id?: string | undefined
  /** Whether an input has been applied to it. */
  isTouched?: true
}

export const addressesGiven = ({ email, other_emails }: Input): string[] => [
  ...(email ? [email] : []),
  ...(other_emails ?? []),
]

/**
 * Whether the holder of one of an input's second addresses is the input's person. Such an address is often a family's or
 * an office's. So the names must not differ, and must be there to agree if it is only a second address of the holder too.
 */
export function isHolder({ after }: Draft, address: string, input: Input): boolean {
  return isSamePerson(after, input, after.email !== address)
}

/** The contacts that some inputs may be about, and those that they have made so far. */
export class Acquaintances {
  readonly drafts = new Map<string, Draft>()
  private readonly idAt = new Map<string, string>()
  private readonly prints: Map<string, Print[]>

  private constructor(readonly known: Known) {
    for (const row of known.read) this.keep({ id: row.id, before: row, after: row, stage: undefined })
    this.prints = Map.groupBy(known.prints, ({ fingerprint }) => fingerprint)
  }

  static async of(scope: Scope, inputs: Input[]): Promise<Acquaintances> {
    const addresses = inputs.flatMap(addressesGiven)
    const unaddressed = inputs.filter((input) => addressesGiven(input).length === 0)
    const known = unaddressed.length === 0 ? await findByAddresses(scope, addresses) : undefined
    if (known && !known.hasPrints) return new Acquaintances(known)
    // An input with an address and a phone may be a contact that has had no address so far.
    const printed = inputs.filter((input) => input.phone || addressesGiven(input).length === 0)
    if (known && printed.length === 0) return new Acquaintances(known)
    const ids = unaddressed.flatMap(({ id }) => id ?? [])
    return new Acquaintances(await findByAnyMeans(scope, addresses, printed.map(fingerprintOf), ids))
  }

  keep(draft: Draft): void {
    const { id, after, before, origin_id = null } = draft
    if (!before && !this.drafts.has(id) && isStandIn(after.email)) {
      const fingerprint = fingerprintOf(after)
      this.prints.set(fingerprint, [
        ...(this.prints.get(fingerprint) ?? []),
        { fingerprint, phone: after.phone, origin_id, id },
      ])
    }
    this.drafts.set(id, draft)
    for (const address of realAddressesOf(after)) this.idAt.set(address, id)
  }

  holderOf(address: string): Draft | undefined {
    return this.drafts.get(this.idAt.get(address) ?? '')
  }

  recognise(input: Input): Draft | undefined {
    const [first, ...others] = addressesGiven(input)
    if (first === undefined)
      return this.drafts.get(this.known.currentIds.get(input.id ?? '') ?? '') ?? this.byPrint(input)[0]
    return (
      this.holderOf(first) ??
      others.flatMap((address) =>
        [this.holderOf(address)].filter((draft) => draft && isHolder(draft, address, input)),
      )[0] ??
      (input.phone && this.prints.size > 0
        ? this.byPrint(input, true).find(({ after }) => isStandIn(after.email))
        : undefined)
    )
  }

  /** Namesakes that came from one export under two ids are two people. A vCard with an address does not say its id. */
  private byPrint({ id, ...input }: Input, hasAddress = false): Draft[] {
    const { phone } = input
    const alike = (this.prints.get(fingerprintOf(input)) ?? []).filter(
      (print) => !phone || !isWholeNumber(phone) || isSamePhone(phone, print.phone ?? ''),
    )
    const same = alike.filter(({ origin_id }) => origin_id === id)
    const fitting = same.length > 0 ? same : alike.filter(({ origin_id }) => !(id || hasAddress) || !origin_id)
    return fitting.flatMap((print) => this.drafts.get(print.id) ?? [])
  }
}
