// What an upsert would do. It drafts each chunk as the upsert does, and saves none.

import { realAddressesOf } from '../../../book/addresses'
import { changedFields } from '../../../book/contacts'
import type { Layout } from '../../../book/definitions'
import type { ContactChange } from '../../../book/feature'
import { fingerprintOf } from '../../../book/fingerprints'
import type { Scope } from '../../../book/scope'
import { refusalOf } from '../../../platform/errors'
import { applyInput, heedOptOut } from './drafts'
import { type Entry, inChunks, inputsOf } from './entries'
import { Acquaintances, type Draft } from './recognise'
import { findHoldings, type Holding } from './repository'
import type { UpsertOptions } from './upsert'

/**
 * A chunk does not see what earlier ones would have done. `names` are how a later chunk would know the same contact,
 * which lets the caller tell that it would not be created or opted out twice.
 */
export type Forecast = {
  result: 'created' | 'changed' | 'unchanged' | 'failed'
  optsOut: boolean
  names: string[]
  problem?: string
  /** Of the first input that a chunk has for a contact. It takes in the later ones. */
  change?: ContactChange | undefined
}

/** `layout` may have fields and stages that are yet to be defined. `categories` are those that the contacts would join. */
export type ForecastOptions = Omit<UpsertOptions, 'alongside'> & {
  layout: Layout
  categories: string[]
  wantsChanges?: boolean
}

/** One for each input. */
export async function forecastContacts(scope: Scope, inputs: unknown[], options: ForecastOptions): Promise<Forecast[]> {
  return (await inChunks(scope, inputs, (chunk) => forecastChunk(scope, chunk, options))).flat()
}

async function forecastChunk(scope: Scope, chunk: Entry[], options: ForecastOptions): Promise<Forecast[]> {
  const { layout, categories } = options
  const people = await Acquaintances.of(scope, inputsOf(chunk))
  const changes = new Map<string, ContactChange>()
  const mayGain = options.wantsChanges || categories.length > 0 || chunk.some(({ tags }) => tags.length > 0)
  const holdings = await findHoldings(scope, mayGain ? people.known.read : [], categories)

  return chunk.map((entry): Forecast => {
    const failed = (problem: string): Forecast => {
      const { contacts, unheld } = heedOptOut(people, entry.optedOut, options)
      const names = [...contacts.flatMap(namesOf), ...unheld]
      return { result: 'failed', optsOut: names.length > 0, names, problem }
    }
    if (!entry.input) return failed(entry.refusal)
    const known = people.recognise(entry.input)
    if (known && options.onDuplicate === 'skip') return { result: 'unchanged', optsOut: false, names: [] }
    const was = known && { ...known }
    try {
      const draft = applyInput(people, known, entry.input, layout, options)
      const holding: Holding = holdings.get(draft.id) ?? { tags: new Set(), maySubscribe: false }
      const gains =
        entry.tags.some(({ folded_name }) => !holding.tags.has(folded_name)) ||
        (holding.maySubscribe && !draft.after.is_unsubscribed)
      const change = options.wantsChanges ? noteChange(changes, draft, holding, entry, options) : undefined
      for (const { folded_name } of entry.tags) holding.tags.add(folded_name)
      holdings.set(draft.id, { ...holding, maySubscribe: false })
      const result = !was ? 'created' : gains || differ(was, draft, layout) ? 'changed' : 'unchanged'
      return {
        result,
        optsOut: draft.after.is_unsubscribed > (was?.after.is_unsubscribed ?? 0),
        names: namesOf(draft),
        change,
      }
    } catch (error) {
      return failed(refusalOf(error))
    }
  })
}

/** Gives the change only where it is the contact's first. */
function noteChange(
  changes: Map<string, ContactChange>,
  draft: Draft,
  { tags }: Holding,
  entry: Entry,
  { layout, categories }: ForecastOptions,
): ContactChange | undefined {
  const known = changes.get(draft.id)
  const newTags = [
    ...(known?.newTags ?? []),
    ...entry.tags.map(({ folded_name }) => folded_name).filter((name) => !tags.has(name)),
  ]
  const now = { after: draft.after, stage: stageOf(draft, layout), newTags }
  changes.set(
    draft.id,
    known ? Object.assign(known, now) : { before: draft.before, tags: [...tags], categories, ...now },
  )
  return known ? undefined : changes.get(draft.id)
}

const stageOf = ({ stage, before }: Draft, { stages }: Layout): number =>
  stage?.number ?? before?.stage ?? stages[0]?.number ?? 0

function differ(was: Draft, draft: Draft, layout: Layout): boolean {
  return (
    changedFields({ before: was.after, after: draft.after }).length > 0 ||
    stageOf(was, layout) !== stageOf(draft, layout)
  )
}

function namesOf({ after, origin_id = '' }: Draft): string[] {
  const addresses = realAddressesOf(after)
  return addresses.length > 0 ? addresses : [`${fingerprintOf(after)}\n${origin_id}`]
}
