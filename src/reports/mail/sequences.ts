import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { originOf } from '../../mail/messages/origin'
import { notFound } from '../../platform/errors'
import { Cursors, cutPage } from '../../platform/pages'
import { Id } from '../../platform/schemas'
import type { Sheet } from '../csv'
import { nameFor } from '../csv'
import { MESSAGES_PER_PAGE } from '../limits'
import type { TimeSpan } from '../period'
import { periodOf } from '../period'
import type { ComparedSegment } from './rates'
import { comparedRows, MessageTally, RATE_COLUMNS, segmentsToCompare } from './rates'
import { groupMessages } from './repository'
import type { SequenceRates, SequenceRatesQuery, SequencesReport } from './schemas'
import type { SendingAutomation } from './sequence-repository'
import { findAutomationToRate, findSendingAutomations, originsOf } from './sequence-repository'

const cursors = new Cursors('sequence-rates', Id)

/** An automation stores no counts, so its messages are read, and a page may end early. */
export async function reportSequences(scope: Scope, query: SequenceRatesQuery): Promise<SequencesReport> {
  const period = periodOf(query, (await layoutOf(scope)).timeZone)
  const found = await findPage(scope, query)
  const segments = await segmentsToCompare(scope, query.segment_ids)
  const data: SequenceRates[] = []
  let total = 0
  for (const automation of found.rows.slice(0, query.limit)) {
    const { rates, read } = await tally(scope, automation, segments, period)
    data.push(rates)
    total += read
    if (total >= MESSAGES_PER_PAGE) break
  }
  return {
    period: period.dates,
    data,
    nextCursor: cursors.write(cutPage(found.rows, data.length).last?.id),
    total: found.total,
  }
}

async function findPage(
  scope: Scope,
  query: SequenceRatesQuery,
): Promise<{ rows: SendingAutomation[]; total: number | null }> {
  if (!query.automation_id) return findSendingAutomations(scope, cursors.read(query.cursor), query)
  const automation = await findAutomationToRate(scope, query.automation_id)
  if (!automation) throw notFound('automation', query.automation_id)
  return { rows: [automation], total: query.total ? 1 : null }
}

async function tally(
  scope: Scope,
  { id, name, steps }: SendingAutomation,
  segments: ComparedSegment[],
  sentIn: TimeSpan,
): Promise<{ rates: SequenceRates; read: number }> {
  const subjects = new Map<string, string | null>(JSON.parse(steps))
  const whole = new MessageTally(segments)
  const byStep = new Map([...subjects.keys()].map((step) => [step, new MessageTally(segments)]))
  let read = 0
  for await (const groups of groupMessages(scope, originsOf(id), { withContacts: segments.length > 0, sentIn }))
    for (const group of groups) {
      read += group.count
      if (group.fate === 0) continue
      const step = originOf(group.origin).step_id ?? ''
      const own = byStep.get(step) ?? new MessageTally(segments)
      byStep.set(step, own)
      for (const each of [whole, own]) each.add(group)
    }
  const rated = [...byStep].map(([step_id, own]) => ({
    step_id,
    subject: subjects.get(step_id) ?? null,
    is_removed: !subjects.has(step_id),
    ...own.present(),
  }))
  return { rates: { id, name, ...whole.present(), steps: rated }, read }
}

/** The rows without a step are those of the whole automation. */
export function sequencesSheet({ period, data }: SequencesReport): Sheet {
  return {
    name: nameFor('sequences', period),
    columns: ['automation_id', 'automation', 'step_id', 'subject', 'segment', ...RATE_COLUMNS],
    rows: data.flatMap((row) => [
      ...comparedRows([row.id, row.name, null, null], row),
      ...row.steps.flatMap((step) => comparedRows([row.id, row.name, step.step_id, step.subject], step)),
    ]),
  }
}
