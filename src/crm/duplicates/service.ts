import { z } from '@hono/zod-openapi'
import { Sequence } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { retryOnRace } from '../../platform/db/retry'
import { invalid } from '../../platform/errors'
import { Cursors, cutPage } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { sha256 } from '../../platform/text/bytes'
import type { Filter } from '../contacts/filter/schemas'
import { Selection } from '../contacts/filter/selection'
import { compareContacts } from './compare'
import { type Group, Groups } from './groups'
import { groupsAmong } from './likeness'
import { MAX_COMPARED_CONTACTS, MAX_GROUP_SIZE, REUSE_DUPLICATES_SECONDS } from './limits'
import { findCurrent } from './repository'
import type { DuplicateGroup, Duplicates, DuplicatesQuery } from './schemas'

const cursors = new Cursors('duplicates', z.array(Sequence).max(MAX_GROUP_SIZE))

// It has nothing but sequences, so an erasure need not find it.
const Saved = z.object({ at: z.int(), groups: z.string() })

export async function listDuplicates(
  scope: Scope,
  { cursor, limit, total, refresh, ...filter }: DuplicatesQuery,
): Promise<Duplicates> {
  const after = cursors.read(cursor)
  const { groups, at } = await retryOnRace(() => findGroups(scope, filter, refresh && !after))
  const found = groups.page(after, limit + 1)
  const { rows, last } = cutPage(found.rows, limit)
  return {
    data: await asTheyAreNow(scope, rows),
    nextCursor: cursors.write(last?.sequences),
    total: total ? found.total : null,
    compared_at: isoTime(at),
  }
}

/** A large workspace's are kept for a while, or else each page and each merge would have all its contacts read again. */
async function findGroups(scope: Scope, filter: Filter, isAfresh: boolean): Promise<{ groups: Groups; at: number }> {
  const selection = await Selection.of(scope, filter, 'read')
  const { holds, catalog } = selection.index
  const key =
    holds && `duplicates:${scope.workspaceId}:${await sha256(`${catalog?.generation} ${JSON.stringify(filter)}`)}`
  const saved = key && !isAfresh ? Saved.safeParse(await scope.counts.read(key)).data : undefined
  if (saved) return { at: saved.at, groups: Groups.fromBytes(Uint8Array.fromBase64(saved.groups)) }

  const [at, count] = [Date.now(), await selection.count()]
  if (count > MAX_COMPARED_CONTACTS)
    throw invalid({
      path: '',
      message: `One call can compare ${MAX_COMPARED_CONTACTS} contacts. Choose some with a filter`,
    })
  const groups = await compareContacts(selection, count)
  if (key) scope.counts.store(key, JSON.stringify({ at, groups: groups.bytes.toBase64() }), REUSE_DUPLICATES_SECONDS)
  return { groups, at }
}

async function asTheyAreNow(scope: Scope, groups: Group[]): Promise<DuplicateGroup[]> {
  const current = await findCurrent(scope, [...new Set(groups.flatMap(({ sequences }) => sequences))])
  const ids = new Map([...current.values()].map(({ sequence, id }) => [sequence, id]))
  return groups.flatMap(({ reason, sequences }) => {
    const contacts = new Map(
      sequences.flatMap((asked) => current.get(asked) ?? []).map((contact) => [contact.sequence, contact]),
    )
    const inOrder = [...contacts.values()].sort((a, b) => a.sequence - b.sequence)
    const [largest] = groupsAmong(inOrder, reason).sort((a, b) => b.length - a.length)
    return largest ? { contact_ids: largest.flatMap(({ sequence }) => ids.get(sequence) ?? []), reason } : []
  })
}
