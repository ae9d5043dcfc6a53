import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import type { InteractionType } from '../../book/tables'
import { INTERACTION_TYPES } from '../../book/tables'
import { Selection } from '../../crm/contacts/filter/selection'
import { dateOf } from '../../platform/calendar'
import { untilNextWrite } from '../cache'
import type { Sheet } from '../csv'
import { nameFor } from '../csv'
import { MAX_LISTED_PROGRAMS } from '../limits'
import type { Period } from '../period'
import { daysIn, periodOf } from '../period'
import { countEntries } from '../timeline-repository'
import type { InteractionsQuery } from './schemas'
import { InteractionsReport } from './schemas'

type Member = InteractionsReport['by_member'][number]
type ByType = Map<InteractionType, number>

const OTHERS = { type: 'others', id: null, name: null }

export async function reportInteractions(scope: Scope, query: InteractionsQuery): Promise<InteractionsReport> {
  const everyone = await Selection.of(scope, {}, 'read')
  const period = periodOf(query, (await layoutOf(scope)).timeZone)
  const question = ['interactions', period.dates, query.include_automatic]
  return untilNextWrite(everyone, question, InteractionsReport, () => tally(scope, period, query.include_automatic))
}

async function tally(scope: Scope, period: Period, withAutomatic: boolean): Promise<InteractionsReport> {
  const [days, types]: [Map<string, number>, ByType] = [new Map(), new Map()]
  const members = new Map<string, { actor: Member['actor']; types: ByType }>()
  let programs = 0
  for await (const rows of countEntries(scope, period, withAutomatic))
    for (const { date, type, count, ...row } of rows) {
      let actor: Member['actor'] = JSON.parse(row.actor)
      // Each subject of a JWT is an actor, so there can be any number of them.
      if (actor.type !== 'user' && !members.has(identityOf(actor)) && ++programs > MAX_LISTED_PROGRAMS) actor = OTHERS
      const own = members.get(identityOf(actor))?.types ?? new Map()
      // The rows are in order of time, so a member goes by their last name.
      members.set(identityOf(actor), { actor, types: own })
      add(own, type, count)
      add(types, type, count)
      add(days, date, count)
    }
  return {
    period: period.dates,
    total: totalOf(types),
    per_day: daysIn(period)
      .map(dateOf)
      .map((date) => ({ date, count: days.get(date) ?? 0 })),
    by_type: listed(types),
    by_member: [...members.values()]
      .map((member) => ({ actor: member.actor, count: totalOf(member.types), by_type: listed(member.types) }))
      .sort((a, b) => b.count - a.count),
  }
}

function identityOf({ type, id, name }: Member['actor']): string {
  return `${type} ${id ?? name}`
}

function add<Key>(counts: Map<Key, number>, key: Key, count: number): void {
  counts.set(key, count + (counts.get(key) ?? 0))
}

function totalOf(types: ByType): number {
  return types.values().reduce((sum, count) => sum + count, 0)
}

function listed(types: ByType): Member['by_type'] {
  return INTERACTION_TYPES.map((type) => ({ type, count: types.get(type) ?? 0 }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count)
}

export function interactionsSheet({ period, total, per_day, by_type, by_member }: InteractionsReport): Sheet {
  return {
    name: nameFor('interactions', period),
    columns: ['figure', 'date', 'member', 'member_type', 'type', 'count'],
    rows: [
      ['total', null, null, null, null, total],
      ...per_day.map(({ date, count }) => ['per_day', date, null, null, null, count]),
      ...by_type.map(({ type, count }) => ['by_type', null, null, null, type, count]),
      ...by_member.flatMap(({ actor, by_type: own }) =>
        own.map(({ type, count }) => ['by_member', null, actor.name, actor.type, type, count]),
      ),
    ],
  }
}
