import { expectLayout, layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { retryOnRace } from '../../platform/db/retry'
import { invalid, notFound } from '../../platform/errors'
import { MAX_TAGS_PER_CONTACT } from '../../platform/limits'
import { presentContact } from '../contacts/fields'
import type { StoredContact, StoredTag } from '../contacts/repository'
import { findContactsById } from '../contacts/repository'
import { combine } from './combine'
import { type Merge, saveMerge } from './repository'
import type { ContactMerge, MergedContact } from './schemas'

/** A source that has gone into this contact already is passed over, so a repeat does no harm. */
export async function mergeContacts(
  scope: Scope,
  id: string,
  { source_ids, dry_run }: ContactMerge,
): Promise<MergedContact> {
  if (source_ids.includes(id)) throw invalid({ path: 'source_ids', message: 'A contact cannot be merged into itself' })
  expectLayout(scope)
  return retryOnRace(async () => {
    const parties = await findContactsById(scope, [id, ...source_ids])
    const partyOf = (asked: string): StoredContact => {
      const party = parties.get(asked)
      if (!party) throw notFound('contact', asked)
      return party
    }
    const [heir, layout] = [partyOf(id), await layoutOf(scope)]
    const sources = [...new Map(source_ids.map(partyOf).map((party) => [party.key, party])).values()].filter(
      ({ key }) => key !== heir.key,
    )
    const merge = { heir, sources, layout, combined: combine(heir, sources, layout) }
    const expected = expectedOf(merge)
    if (!dry_run) return presentContact(scope, sources.length > 0 ? await saveMerge(scope.quiet, merge) : heir)
    const shown = merge.combined.lost.filter(
      ({ field }) => !layout.hidden.some((key) => field === `custom_fields.${key}`),
    )
    return { ...(await presentContact(scope, expected)), lost_values: shown }
  })
}

function expectedOf({ heir, sources, combined: { fields, stage } }: Merge): StoredContact {
  const parties = [heir, ...sources]
  const tags = new Map(parties.flatMap((party): StoredTag[] => JSON.parse(party.tags)).map((tag) => [tag[1], tag]))
  if (tags.size > MAX_TAGS_PER_CONTACT)
    throw invalid({
      path: 'source_ids',
      message: `Together they have over ${MAX_TAGS_PER_CONTACT} tags. Remove some first`,
    })
  const times = parties.flatMap(({ last_interaction_at }) => last_interaction_at ?? [])
  const last_interaction_at = times.length > 0 ? Math.max(...times) : null
  return { ...heir, ...fields, stage, last_interaction_at, tags: JSON.stringify([...tags.values()]) }
}
