import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import { requireNoObjection } from '../../book/feature'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { retryOnRace } from '../../platform/db/retry'
import type { Page } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { presentContacts } from '../contacts/fields'
import { pageByKey } from '../contacts/filter/page-by-key'
import type { Rules } from '../contacts/filter/rule-schemas'
import { meaningsOf, tagIdsIn } from '../contacts/filter/rules'
import type { Filter } from '../contacts/filter/schemas'
import { Selection } from '../contacts/filter/selection'
import type { NameQuery } from '../name-query'
import { NamedRecords } from '../named-repository'
import { recordEvent } from './events'
import { PREVIEW_CONTACTS } from './limits'
import { scheduleSizes } from './repository'
import type { NewSegment, Segment, SegmentPreview, SegmentUpdate } from './schemas'
import type { SegmentRow } from './tables'

const records = new NamedRecords<SegmentRow>('segment')

const asFilter = (rules: Rules): Filter => ({ rules, rulesPath: 'filter' })

export function listSegments(scope: Scope, query: NameQuery): Promise<Page<Segment>> {
  return records.list(scope, query, present)
}

export async function getSegment(scope: Scope, id: string): Promise<Segment> {
  return present(await records.get(scope, id))
}

export async function createSegment(scope: Scope, { name, filter }: NewSegment): Promise<Segment> {
  const now = Date.now()
  const row = { id: uuid(), name, ...(await checked(scope, filter)), created_at: now, updated_at: now }
  scope.storage.noteForRepeat(row.id)
  await commit(scope, [
    records.insert(scope, row),
    scheduleSizes(scope),
    recordEvent(scope, 'segment.created', [row.id], { name }),
  ])
  return present(row)
}

export async function updateSegment(scope: Scope, id: string, { name, filter }: SegmentUpdate): Promise<Segment> {
  const before = await records.get(scope, id)
  const columns = { name: name ?? before.name, ...(filter && (await checked(scope, filter))) }
  if (Object.entries(columns).every(([column, value]) => Object(before)[column] === value)) return present(before)
  const event = recordEvent(scope, 'segment.updated', [id], { name })
  return present(await records.edit(scope, id, { ...columns, updated_at: Date.now() }, event))
}

export async function deleteSegment(scope: Scope, id: string): Promise<void> {
  await requireNoObjection(scope, { segmentId: id })
  const { name } = await records.get(scope, id)
  await records.remove(scope, id, recordEvent(scope, 'segment.deleted', [id], { name }))
}

export async function previewSegment(scope: Scope, rules: Rules): Promise<SegmentPreview> {
  const request = { after: undefined, descending: false, limit: PREVIEW_CONTACTS, total: true }
  const { rows, total } = await retryOnRace(() => pageByKey(scope, asFilter(rules), request))
  return { total: total ?? 0, sample: await presentContacts(scope, rows) }
}

async function checked(scope: Scope, rules: Rules): Promise<Pick<SegmentRow, 'filter' | 'tag_ids' | 'meanings'>> {
  await Selection.of(scope, asFilter(rules), 'read')
  return {
    filter: JSON.stringify(rules),
    tag_ids: JSON.stringify(tagIdsIn(rules)),
    meanings: meaningsOf(rules, await layoutOf(scope)),
  }
}

function present({ id, name, filter, created_at, updated_at }: Omit<SegmentRow, 'book'>): Segment {
  return { id, name, filter: JSON.parse(filter), created_at: isoTime(created_at), updated_at: isoTime(updated_at) }
}
