import type { Scope } from '../../book/scope'
import { Selection } from '../../crm/contacts/filter/selection'
import type { Day } from '../../platform/calendar'
import { retryOnRace } from '../../platform/db/retry'
import { isFinal } from '../../platform/errors'
import { sha256 } from '../../platform/text/bytes'
import type { Counted, Uncounted } from './repository'

const DIGEST_LENGTH = 8

/** A segment's size now, or else why it has none. The digest is too short to give away an address in the filter. */
export async function countSegment(
  scope: Scope,
  { id, filter }: Uncounted,
  day: Day,
): Promise<Counted & { problem: string | null }> {
  const counted = { day, filter_digest: (await sha256(filter)).slice(0, DIGEST_LENGTH) }
  try {
    const size = await retryOnRace(async () => (await Selection.of(scope, { segment_id: id }, 'count')).count())
    return { ...counted, size, problem: null }
  } catch (error) {
    if (!isFinal(error)) throw error
    return { ...counted, size: null, problem: error.message }
  }
}
