// Where each part of a condition is to come from.

import type { Wanted } from '../../../book/index/bitmap-reader'
import { tagBitmap } from '../../../book/index/bitmaps'
import { PackedColumn } from '../../../book/index/columns/reader'
import type { IndexReader } from '../../../book/index/reader'
import { changesWorth } from './catch-up'
import { type ColumnTest, columnTestOf } from './column-tests'
import { allOf, anyOf, type Condition, isSetCondition, not, requirementsOf } from './condition'

export type Plan =
  | { from: 'bitmap'; bitmap: Wanted }
  | { from: 'column'; condition: Condition; test: ColumnTest; packed: PackedColumn }
  | { from: 'list'; id: string }
  | { from: 'scan'; condition: Condition }
  /** `isKeptApart` where one scan for all its parts would have to ask the search index about each contact. */
  | { from: 'all' | 'any'; of: Plan[]; isKeptApart?: true }
  | { from: 'not'; of: [Plan] }

const EXISTING: Plan = { from: 'bitmap', bitmap: { name: 'contacts' } }

export function planOf(index: IndexReader, condition: Condition): Plan {
  const plan = new Planner(index, condition).planWhole()
  // What holds without any bit also holds for deleted contacts.
  return holdsWithoutBits(plan) ? { from: 'all', of: [plan, EXISTING] } : plan
}

export function sourcesIn(plan: Plan): Plan[] {
  return 'of' in plan ? plan.of.flatMap(sourcesIn) : [plan]
}

class Planner {
  constructor(
    private readonly index: IndexReader,
    private readonly condition: Condition,
  ) {}

  planWhole(): Plan {
    const { index, condition } = this
    const whole: Plan = { from: 'scan', condition }
    // Without a log, parts that were read at different moments could not be brought to one.
    if (!index.start) return isSetCondition(condition) ? this.planFor(condition) : whole
    return requirementsOf(condition).some(({ kind }) => kind === 'email') ? whole : this.planFor(condition)
  }

  private planFor(condition: Condition): Plan {
    const bitmap = (wanted: Wanted): Plan => ({ from: 'bitmap', bitmap: wanted })
    switch (condition.kind) {
      case 'all':
      case 'any':
        return this.planGroup(condition.kind, condition.of)
      case 'not':
        return { from: 'not', of: [this.planFor(condition.of)] }
      case 'tags': {
        const of = condition.tags.map(({ key, contact_count }) =>
          bitmap({ name: tagBitmap(key), members: contact_count }),
        )
        return { from: condition.match, of }
      }
      case 'listed':
        return { from: 'all', of: [{ from: 'list', id: condition.id }, EXISTING] }
      case 'search': {
        const { or, ...indexed } = condition
        const hits: Plan = { from: 'scan', condition: indexed }
        return or ? { from: 'any', of: [hits, { from: 'scan', condition: or }], isKeptApart: true } : hits
      }
      case 'stage':
        return bitmap({ name: `stage:${condition.number}` })
      case 'tagged':
      case 'staged':
      case 'unsubscribed':
        return bitmap({ name: condition.kind })
      default: {
        const { index } = this
        const test = columnTestOf(index.scope, condition)
        const packed = PackedColumn.of(index, test?.column, changesWorth(index.book.contact_count / 4, this.condition))
        if (!test || !packed) return { from: 'scan', condition }
        const plan: Plan = { from: 'column', condition: test.isNegated ? not(condition) : condition, test, packed }
        return test.isNegated ? { from: 'not', of: [plan] } : plan
      }
    }
  }

  /** The parts that need a scan share one, which comes last: the others may leave it little to do. */
  private planGroup(match: 'all' | 'any', parts: Condition[]): Plan {
    const planned = parts.map((condition) => ({ condition, plan: this.planFor(condition) }))
    const scanned = planned.filter(({ plan }) => isScanned(plan))
    if (scanned.length === 0) return { from: match, of: planned.map(({ plan }) => plan) }
    const condition = (match === 'all' ? allOf : anyOf)(...scanned.map((part) => part.condition))
    const others = planned.flatMap(({ plan }) => (isScanned(plan) ? [] : plan))
    return others.length > 0
      ? { from: match, of: [...others, { from: 'scan', condition }] }
      : { from: 'scan', condition }
  }
}

function isScanned(plan: Plan): boolean {
  if ('isKeptApart' in plan) return false
  return plan.from === 'scan' || ('of' in plan && plan.of.length > 0 && plan.of.every(isScanned))
}

function holdsWithoutBits(plan: Plan): boolean {
  if (!('of' in plan)) return false
  return plan.from === 'not'
    ? !holdsWithoutBits(plan.of[0])
    : plan.of[plan.from === 'all' ? 'every' : 'some'](holdsWithoutBits)
}
