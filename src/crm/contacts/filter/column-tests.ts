// A condition as a question to a packed column.

import { CONSENTS } from '../../../book/consent'
import type { Range } from '../../../book/index/columns/block'
import {
  anniversaryColumn,
  blockedColumn,
  type Column,
  consentColumn,
  valueColumn,
} from '../../../book/index/columns/columns'
import { toItem } from '../../../book/index/columns/values'
import type { Scope } from '../../../book/scope'
import type { Condition, FieldCondition } from './condition'

/** It holds for those with a value in any of the ranges, or with `isNegated` for all the others. */
export type ColumnTest = { column: Column; ranges: Range[]; isNegated?: boolean }

const BOUNDS = { '>=': 'from', '>': 'above', '<=': 'to', '<': 'below' } as const

const exactly = (value: string | number): Range => ({ from: value, to: value })

/** Undefined where no column answers it. */
export function columnTestOf(scope: Scope, condition: Condition): ColumnTest | undefined {
  if (condition.kind === 'blocked') return { column: blockedColumn(scope), ranges: [exactly(condition.reason)] }
  if (condition.kind === 'field') return fieldTest(condition)
  if (condition.kind !== 'consent') return undefined
  const isNegated = condition.among.includes('neutral')
  const stated = CONSENTS.filter((consent) => condition.among.includes(consent) !== isNegated)
  return { column: consentColumn(scope, condition.category), ranges: stated.map(exactly), isNegated }
}

function fieldTest(condition: FieldCondition): ColumnTest | undefined {
  const { field, test } = condition
  const [column, ranges] = [
    test.is === 'anniversary' || (test.is === 'set' && field.type === 'date')
      ? anniversaryColumn(field)
      : valueColumn(field),
    rangesOf(condition),
  ]
  if (!column || !ranges) return undefined
  const form = column.form === 'list' ? 'text' : column.form
  const packed = ranges.map((range) =>
    Object.fromEntries(Object.entries(range).map(([end, value]) => [end, toItem(form, value)])),
  )
  return packed.some((range) => Object.values(range).includes(undefined)) ? undefined : { column, ranges: packed }
}

/** With the values as SQL has them. */
function rangesOf({ test }: FieldCondition): Range[] | undefined {
  switch (test.is) {
    case 'set':
      return [{}]
    case 'among':
    case 'holding':
      return test.values.map(exactly)
    case 'anniversary':
      return [{ from: `0000-${test.from}`, to: `0000-${test.to}` }]
    case 'containing':
    case 'starting':
    case 'dialled':
    case 'dialled in part':
      return undefined
    default:
      return [{ [BOUNDS[test.is]]: test.value }]
  }
}
