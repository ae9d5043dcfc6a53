import { z } from '@hono/zod-openapi'
import { commit } from '../../book/commit'
import type { Bits } from '../../book/index/bits'
import { combine, countBits, countShared } from '../../book/index/bits'
import { keysIn, Sequence } from '../../book/key-range'
import { expectLayout, layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { findKeys } from '../../crm/contacts/bulk/repository'
import type { Target } from '../../crm/contacts/bulk/schemas'
import { allOf } from '../../crm/contacts/filter/condition'
import { Selection } from '../../crm/contacts/filter/selection'
import { UTC } from '../../platform/calendar'
import { retryOnRace } from '../../platform/db/retry'
import { conflict, notFound } from '../../platform/errors'
import { CHUNK_CONTACTS, MAX_PAGE_SIZE } from '../../platform/limits'
import type { Page, PageQuery } from '../../platform/pages'
import { Cursors } from '../../platform/pages'
import { clockTime } from '../clock/service'
import { recordEvent } from '../events'
import { Plan } from '../plan'
import { automationRecords, findOutlines, requireSameAutomation } from '../repository'
import { mailStateOf } from '../runner/sender'
import { findRunner, wakeRunner } from '../runner/state-repository'
import { bitsOfKeys, dequeue, findQueues, queuedIn, queueEntrants } from '../sets-repository'
import type { Surroundings } from './present'
import { presentEnrolment } from './present'
import { exitEnrolments } from './progress-repository'
import { findEnrolled, findEnrolments, findEnrolmentsOf, findLive, positionOf } from './repository'
import type { Enrolling, Enrolment, EnrolmentQuery, EnrolOrder, Unenrolled } from './schemas'
import { mayRepeat, selected } from './whom'

const cursors = new Cursors('enrolments', z.tuple([z.string(), z.string(), z.int(), Sequence, z.int()]))
const contactCursors = new Cursors('enrolments of a contact', z.int())

async function surroundingsOf(scope: Scope): Promise<Surroundings> {
  expectLayout(scope)
  const [automations, runner] = await Promise.all([findOutlines(scope), findRunner(scope)])
  return { automations, zone: (await layoutOf(scope)).timeZone, setback: runner && mailStateOf(runner).reason }
}

export async function listEnrolments(scope: Scope, id: string, query: EnrolmentQuery): Promise<Page<Enrolment>> {
  const surroundings = await surroundingsOf(scope)
  if (!surroundings.automations.some((automation) => automation.id === id)) throw notFound('automation', id)
  const found = await findEnrolments(scope, id, cursors.read(query.cursor), query)
  return cursors.page(found, query.limit, positionOf, (row) => presentEnrolment(row, surroundings))
}

export async function listEnrolmentsOf(
  scope: Scope,
  contactId: string,
  { cursor, limit, total }: PageQuery,
): Promise<Page<Enrolment>> {
  const found = await findEnrolmentsOf(scope, contactId, contactCursors.read(cursor), limit)
  const surroundings =
    found.rows.length > 0 ? await surroundingsOf(scope) : { automations: [], zone: UTC, setback: undefined }
  return contactCursors.page(
    { ...found, total: total ? found.total : null },
    limit,
    ({ number }) => number,
    (row) => presentEnrolment(row, surroundings),
  )
}

export async function allEnrolmentsOf(scope: Scope, contactId: string): Promise<{ enrolments: Enrolment[] }> {
  const enrolments: Enrolment[] = []
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page: Page<Enrolment> = await listEnrolmentsOf(scope, contactId, {
      cursor,
      limit: MAX_PAGE_SIZE,
      total: false,
    })
    enrolments.push(...page.data)
    cursor = page.nextCursor
  }
  return { enrolments }
}

/** One commit queues them all, and a runner takes them in. */
export function enrol(scope: Scope, id: string, order: EnrolOrder): Promise<Enrolling> {
  return retryOnRace(async () => {
    const row = await automationRecords.get(scope, id)
    const plan = await Plan.of(scope, JSON.parse(row.definition), { clock: await clockTime(scope) })
    const { selection, bits } = await selected(scope, plan, order)
    if (!row.is_enabled) throw conflict('This automation is switched off. Switch it on first, or try it by a dry run.')
    if (plan.filter) combine('all', bits, await selection.narrow(plan.filter).members())
    const matched = countBits(bits)
    if (matched === 0) return { matched }
    scope.storage.noteForRepeat(String(matched))
    await commit(scope, [
      requireSameAutomation(scope, row),
      ...queueEntrants(scope, id, bits, { by: 'by_hand', depth: 0, again: mayRepeat(row, order) ? 'always' : 'never' }),
      recordEvent(scope, 'automation.enrolled', [id], { name: row.name, count: matched }),
      wakeRunner(scope),
    ])
    return { matched }
  })
}

/** In chunks. A repeat finishes a call that was cut off. */
export async function unenrol(
  scope: Scope,
  id: string,
  { ids, filter = {}, except_ids = [] }: Target,
): Promise<Unenrolled> {
  const [{ name }, now] = [await automationRecords.get(scope, id), await clockTime(scope)]
  const selection = await Selection.of(scope, filter, 'job')
  const keysOf = async (some: string[]): Promise<Bits> =>
    bitsOfKeys(some.length > 0 ? (await findKeys(scope, some, allOf())).keys : [])
  const bits = combine(
    'without',
    ids ? await keysOf(ids) : (await selection.members()).slice(),
    await keysOf(except_ids),
  )
  // First those who are about to enter, so that none slips from the queue into the automation.
  let removed = await retryOnRace(async () => {
    const queues = await findQueues(scope, id)
    const count = countShared(queuedIn(queues), bits)
    if (count > 0)
      await commit(scope, [
        ...dequeue(scope, id, queues, bits),
        recordEvent(scope, 'automation.unenrolled', [id], { name, count }),
        wakeRunner(scope),
      ])
    return count
  })
  if (!ids) combine('all', bits, await findEnrolled(scope, id, selection.index.length, false))
  for (const chunk of keysIn(scope, bits, CHUNK_CONTACTS)) {
    const keys = await findLive(scope, id, chunk)
    if (keys.length === 0) continue
    await commit(scope, [
      ...exitEnrolments(id, keys, 'by_hand', now),
      recordEvent(scope, 'automation.unenrolled', [id], { name, count: keys.length }),
    ])
    removed += keys.length
  }
  return { removed }
}
