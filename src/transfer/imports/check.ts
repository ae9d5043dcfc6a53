import type { Layout } from '../../book/definitions'
import type { Scope } from '../../book/scope'
import type { Plan } from '../mapping/plan'
import type { Analysis, Confirmation } from './schemas'
import type { StoredRow } from './stored-rows'

export type Subject = {
  scope: Scope
  analysis: Analysis
  layout: Layout
  plan: Plan
  confirmation: Partial<Confirmation>
  isAdmin: boolean
}

/** A check of a confirmation against all rows. What it has `found` is JSON, from which it goes on in the next slice. `add` and `finish` throw to refuse. */
export type Check<Found> = {
  /** Without this, the first row is enough for it. */
  needsAllRows: boolean
  add: (rows: StoredRow[]) => Promise<void> | void
  found: () => Found
  finish?: (plan: Plan) => Plan
}
