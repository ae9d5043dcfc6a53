import type { NamedField } from '../../book/field-values'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { getFacets } from '../../crm/contacts/facets/service'
import { Selection } from '../../crm/contacts/filter/selection'
import { fieldNamed, NO_SUCH_FIELD } from '../../crm/fields/built-in'
import { invalid } from '../../platform/errors'
import { untilNextWrite } from '../cache'
import type { ValueCount } from '../contacts-repository'
import { countValues } from '../contacts-repository'
import type { Sheet } from '../csv'
import { BREAKDOWN_TOP, MAX_BREAKDOWN_VALUES } from '../limits'
import type { BreakdownQuery } from './schemas'
import { BreakdownReport } from './schemas'

type Tallied = { value: string | number | boolean | null; count: number }

const FACETED = ['stage', 'select', 'multi_select', 'boolean']

export async function reportBreakdown(scope: Scope, { field: name }: BreakdownQuery): Promise<BreakdownReport> {
  const everyone = await Selection.of(scope, {}, 'read')
  const field = fieldNamed(await layoutOf(scope), name)
  if (!field) throw invalid({ path: 'field', ...NO_SUCH_FIELD })
  if (field.type === 'time') throw invalid({ path: 'field', message: 'Contacts cannot be counted by a time' })
  return untilNextWrite(everyone, ['breakdown', name], BreakdownReport, async () => {
    // A field whose key is `tag` could not be told from the tags.
    const by = 'key' in field ? `custom_fields.${field.key}` : name
    const counts: Tallied[] = FACETED.includes(field.type)
      ? ((await getFacets(scope, { by: [by] })).facets[by] ?? [])
      : await countByReading(everyone, field)
    const values = counts.flatMap(({ value, count }) => (value === null ? [] : { value, count }))
    return {
      field: name,
      total: everyone.book.contact_count,
      values: values.slice(0, BREAKDOWN_TOP),
      others: values.slice(BREAKDOWN_TOP).reduce((sum, { count }) => sum + count, 0),
      without_value: counts.find(({ value }) => value === null)?.count ?? 0,
    }
  })
}

/** Largest first. */
async function countByReading(everyone: Selection, field: NamedField): Promise<Tallied[]> {
  const counts = new Map<ValueCount['value'], number>()
  for await (const rows of countValues(everyone, field)) {
    for (const { value, count } of rows) counts.set(value, count + (counts.get(value) ?? 0))
    if (counts.size > MAX_BREAKDOWN_VALUES)
      throw invalid({ path: 'field', message: `It has over ${MAX_BREAKDOWN_VALUES} different values. Choose another` })
  }
  return [...counts].map(([value, count]) => ({ value, count })).sort((a, b) => b.count - a.count)
}

export function breakdownSheet({ values, others, without_value }: BreakdownReport): Sheet {
  return {
    name: 'breakdown',
    columns: ['figure', 'value', 'count'],
    rows: [
      ...values.map(({ value, count }) => ['value', value, count]),
      ['others', null, others],
      ['without_value', null, without_value],
    ],
  }
}
