import type { NamedField } from '../../book/field-values'
import { countBelow, countBits } from '../../book/index/bits'
import { keyOf } from '../../book/key-range'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { type Day, dateOf, dayAt, dayOf, startOf } from '../../platform/calendar'
import { only } from '../../platform/db/sql'
import { invalid } from '../../platform/errors'
import type { Download } from '../../platform/files/schemas'
import { BOM, csvLine, defuse } from '../../platform/files/spreadsheet'
import { isoTime } from '../../platform/schemas'
import type { Condition } from '../contacts/filter/condition'
import { allOf, inStages } from '../contacts/filter/condition'
import { membersOf } from '../contacts/filter/members'
import { Selection } from '../contacts/filter/selection'
import { fieldNamed, NO_SUCH_FIELD } from '../fields/built-in'
import { countByField, findFigures } from './repository'
import { Stats, type StatsQuery } from './schemas'

/** Cached under the book's version, its zone and today's date there, so an entry is either right or never asked for. */
export async function getStats(scope: Scope, { days, field: name }: Omit<StatsQuery, 'format'>): Promise<Stats> {
  const everyone = await Selection.of(scope, {}, 'read')
  const layout = await layoutOf(scope)
  const field = name === undefined ? undefined : fieldNamed(layout, name)
  if (name !== undefined && !field) throw invalid({ path: 'field', ...NO_SUCH_FIELD })
  const today = dayAt(Date.now(), layout.timeZone)
  const entry = {
    prefix: `stats:${scope.workspaceId}`,
    version: everyone.book.version,
    question: JSON.stringify([layout.timeZone, today, days, field]),
    isPersonal: true as const,
  }
  const isStats = (value: unknown): value is Stats => Stats.safeParse(value).success
  return scope.counts.remember(entry, () => count(everyone, today, days, field), isStats)
}

async function count(everyone: Selection, today: Day, days: number, field: NamedField | undefined): Promise<Stats> {
  const { scope } = everyone
  const { stages, timeZone } = await layoutOf(scope)
  const listed = Array.from({ length: days }, (_, i) => today - (days - 1 - i))
  const firstOfMonth = dayOf(`${dateOf(today).slice(0, 7)}-01`)
  const starts = [firstOfMonth, ...listed].map((day) => startOf(day, timeZone))
  const { firstKeys, tagCount, tags, activity } = await findFigures(scope, starts)
  const conditions: Condition[] = [allOf(), { kind: 'unsubscribed' }, ...stages.map((stage) => inStages([stage]))]
  const sets = await membersOf(everyone.index, conditions)
  const [total = 0, unsubscribed_contacts = 0, ...inStage] = sets.map(countBits)
  const [new_this_month = 0, ...since] = firstKeys.map((key) => total - countBelow(only(sets), key - keyOf(scope, 0)))
  const by_stage = stages.map(({ name }, i) => ({ stage: name, count: inStage[i] ?? 0 }))
  return {
    total_contacts: everyone.book.contact_count,
    unsubscribed_contacts,
    total_tags: tagCount,
    new_this_month,
    new_per_day: listed.map((day, i) => ({ date: dateOf(day), count: (since[i] ?? 0) - (since[i + 1] ?? 0) })),
    by_stage,
    by_tag: tags,
    by_field: field ? await byField(scope, field, by_stage) : null,
    recent_activity: activity.map((entry) => ({ ...entry, occurred_at: isoTime(entry.occurred_at) })),
  }
}

async function byField(scope: Scope, field: NamedField, byStage: Stats['by_stage']): Promise<Stats['by_field']> {
  if (field.type === 'stage') return byStage.map(({ stage, count }) => ({ value: stage, count }))
  const counted = await countByField(scope, field, (await layoutOf(scope)).timeZone)
  return counted.map(({ value, count }) => ({
    value: field.type === 'boolean' && value !== null ? value === 1 : value,
    count,
  }))
}

/** A row for each figure. The file is named after the figures' last day, which is today. */
export function statsFile(stats: Stats): Download {
  const { new_per_day, by_stage, by_tag, by_field, recent_activity: _, ...totals } = stats
  const rows = [
    ['figure', 'of', 'count'],
    ...Object.entries(totals).map(([figure, count]) => [figure, '', count]),
    ...new_per_day.map(({ date, count }) => ['new_per_day', date, count]),
    ...by_stage.map(({ stage, count }) => ['by_stage', stage, count]),
    ...by_tag.map(({ name, count }) => ['by_tag', name, count]),
    ...(by_field ?? []).map(({ value, count }) => ['by_field', value ?? '', count]),
  ]
  const text =
    BOM +
    rows.map((cells) => csvLine(cells.map((cell) => (typeof cell === 'string' ? defuse(cell) : String(cell))))).join('')
  return {
    filename: `stats-${new_per_day.at(-1)?.date}.csv`,
    type: 'text/csv',
    chunks: [new TextEncoder().encode(text)],
  }
}
