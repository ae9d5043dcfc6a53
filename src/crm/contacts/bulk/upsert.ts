import { packAfterChange } from '../../../book/index/columns/packing'
import { layoutOf } from '../../../book/layout'
import type { DatedOptOut } from '../../../book/opt-outs'
import { addDatedOptOuts } from '../../../book/opt-outs'
import type { Scope } from '../../../book/scope'
import { retryOnRace } from '../../../platform/db/retry'
import type { Statement } from '../../../platform/db/sql'
import { refusalOf } from '../../../platform/errors'
import { saveContacts, type Tagging } from '../repository'
import { applyInput, changesOf, type DraftOptions, heedOptOut } from './drafts'
import { type Entry, inChunks, inputsOf } from './entries'
import { Acquaintances } from './recognise'

/** For each input, the id of its contact under what became of it, or its error. */
export type Outcome = Record<'created' | 'updated' | 'skipped', string[]> & {
  errors: { index: number; message: string }[]
}

export type UpsertOptions = DraftOptions & {
  /** More statements for the commit of the inputs from `first` to `last`. Chunks commit in order. */
  alongside?: (first: number, last: number, outcome: Outcome) => Statement[]
}

/** Creates or updates contacts, in their order. It only adds tags and addresses, and re-subscribes no one. */
export async function upsertContacts(scope: Scope, inputs: unknown[], options: UpsertOptions = {}): Promise<Outcome> {
  const outcomes = await inChunks(scope, inputs, (chunk) => retryOnRace(() => upsertChunk(scope, chunk, options)))
  await packAfterChange(scope)
  return {
    created: outcomes.flatMap(({ created }) => created),
    updated: outcomes.flatMap(({ updated }) => updated),
    skipped: outcomes.flatMap(({ skipped }) => skipped),
    errors: outcomes.flatMap(({ errors }) => errors),
  }
}

async function upsertChunk(scope: Scope, chunk: Entry[], options: UpsertOptions): Promise<Outcome> {
  const people = await Acquaintances.of(scope, inputsOf(chunk))
  const layout = await layoutOf(scope)
  const tagged: Tagging[] = []
  const optOuts: DatedOptOut[] = []
  const outcome: Outcome = { created: [], updated: [], skipped: [], errors: [] }
  for (const entry of chunk) {
    const { index, input, tags } = entry
    const known = input && people.recognise(input)
    const refuse = (message: string): void => {
      outcome.errors.push({ index, message })
      for (const email of heedOptOut(people, entry.optedOut, options).unheld)
        optOuts.push({ email, reason: 'unsubscribed', created_at: Date.now() })
    }
    if (!input) refuse(entry.refusal)
    else if (known && options.onDuplicate === 'skip') outcome.skipped.push(known.id)
    else {
      try {
        const { id } = applyInput(people, known, input, layout, options)
        tagged.push({ id, tags })
        outcome[known ? 'updated' : 'created'].push(id)
      } catch (error) {
        refuse(refusalOf(error))
      }
    }
  }
  const more = [
    ...addDatedOptOuts(scope, optOuts),
    ...(options.alongside?.(chunk[0]?.index ?? 0, chunk.at(-1)?.index ?? 0, outcome) ?? []),
  ]
  const [{ read, guards }, { drafts }] = [people.known, people]
  await saveContacts(scope, { read, guards, tagged, ...changesOf([...drafts.values()], layout) }, more)
  return outcome
}
