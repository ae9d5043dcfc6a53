// A feature can depend on a tag, a segment or the layout without their code knowing of it: it objects to a change
// that it could not bear. The objections are handed in where the app is put together.
import type { Storage } from '../platform/db/storage'
import type { Layout } from './layout'
import type { Scope } from './scope'

/** What is about to be deleted, or what the layout is about to become. */
export type Proposal = { tagKey?: number; segmentId?: string; layout?: Partial<Layout> }

/** Throws where the proposal must not go ahead. */
export type Objection = (scope: Scope, proposal: Proposal) => Promise<void>

const objectionsOf = new WeakMap<Storage, Objection[]>()

export function provideObjections(storage: Storage, objections: Objection[]): void {
  objectionsOf.set(storage, objections)
}

export async function requireNoObjection(scope: Scope, proposal: Proposal): Promise<void> {
  for (const object of objectionsOf.get(scope.storage) ?? []) await object(scope, proposal)
}
