import { type SQL, sql } from 'drizzle-orm'
import { isStandIn, selectAddresses } from '../../book/addresses'
import { commit } from '../../book/commit'
import { deleteContacts, requireUnchanged, updateContacts } from '../../book/contacts'
import type { Layout } from '../../book/definitions'
import { bookTables } from '../../book/feature'
import { aspectsOf } from '../../book/index/aspects'
import { logChange } from '../../book/index/changes'
import { copyOptOuts, keepUnsubscribed } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { changeStage } from '../../book/stages'
import { addToTimelines } from '../../book/timeline'
import { int, listOf, only, type Statement } from '../../platform/db/sql'
import { isoTime } from '../../platform/schemas'
import { type StoredContact, selectContacts } from '../contacts/repository'
import type { Combined } from './combine'
import { recordEvent } from './events'

/** On the timeline, where the heir takes the stage of another. Reports know by it that no one has moved. */
export const MERGED_STAGE_REASON = 'From a merged contact'

export type Merge = { heir: StoredContact; sources: StoredContact[]; combined: Combined; layout: Layout }

/** All of it is one commit. */
export async function saveMerge(scope: Scope, merge: Merge): Promise<StoredContact> {
  const { heir, sources, combined, layout } = merge
  const merger = { heir: int(heir.key), sources: listOf(sources.map(({ key }) => key)) }
  const own = sql`SELECT ${merger.heir} AS key`
  const to = layout.stages.find(({ number }) => number === combined.stage && number !== heir.stage)
  const [rows] = await commit(
    scope,
    [
      ...requireUnchanged([heir, ...sources]),
      ...keepOptOuts(scope, merge),
      ...bookTables(scope).flatMap(({ entry }) => entry.merge?.(scope, merger) ?? []),
      sql`
        INSERT INTO contact_aliases (key, book, id, contact_key)
        SELECT key, book, id, ${merger.heir} FROM contacts WHERE key IN ${merger.sources}`,
      sql`
        UPDATE contacts SET last_interaction_at = (
          SELECT max(last_interaction_at) FROM contacts WHERE key IN ${listOf([heir, ...sources].map(({ key }) => key))}
        ) WHERE key = ${merger.heir}`,
      recordEvent(
        scope,
        'contact.merged',
        sources.map(({ id }) => id),
        { into_id: heir.id },
      ),
      ...deleteContacts(scope, sql`SELECT value AS key FROM ${merger.sources}`, sources.length),
      ...updateContacts(scope, [{ before: heir, after: combined.fields }]),
      logChange(scope, aspectsOf('consent', 'last_interaction_at'), own),
      ...(to ? changeStage(scope, own, { stages: layout.stages, to, reason: MERGED_STAGE_REASON }) : []),
      ...sources.map((source) => noteOnTimeline(scope, own, source, combined)),
    ],
    selectContacts(own, sql`contacts.key`),
  )
  return only(rows)
}

/** An address takes its opt-outs along by itself. A flag that the team has set, and a stand-in, would not. */
function keepOptOuts(scope: Scope, { heir, sources, combined }: Merge): Statement[] {
  const flagged = [heir, ...sources].filter(({ is_unsubscribed }) => is_unsubscribed)
  const standIns = selectAddresses(sources.map(({ email }) => email).filter(isStandIn))
  return [
    keepUnsubscribed(scope, selectAddresses(flagged.map(({ email }) => email))),
    copyOptOuts(scope, sql`SELECT email AS source, ${combined.fields.email} AS target FROM (${standIns})`),
  ]
}

function noteOnTimeline(scope: Scope, heir: SQL, source: StoredContact, { lost }: Combined): Statement {
  const values = lost.filter(({ contact_id }) => contact_id === source.id).map(({ field, value }) => [field, value])
  const name = [source.first_name, source.last_name].join(' ').trim()
  const label = isStandIn(source.email) ? name || source.phone : source.email
  const details = {
    source_id: source.id,
    source_created_at: isoTime(source.created_at),
    lost_values: Object.fromEntries(values),
  }
  return addToTimelines(scope, heir, {
    type: 'merge',
    summary: `Merged with ${label}`,
    details: sql`${JSON.stringify(details)}`,
  })
}
