// The dashboard's panel that counts contacts by a field.

import type { Child, FC } from 'hono/jsx'
import { layoutOf } from '../../book/layout'
import { isFinal } from '../../platform/errors'
import type { BreakdownReport } from '../../reports/breakdown/schemas'
import { reportBreakdown } from '../../reports/breakdown/service'
import type { View } from '../page'
import { Bars } from '../ui/charts'
import { Panel } from '../ui/parts'
import { forPeople, issuesIn } from '../words'

export const BREAKDOWN = 'breakdown'

const SHOWN_VALUES = 12
const CHOICES = ['select', 'multi_select', 'boolean']

/** Until a field is chosen, it takes the first choice, since that is counted from an index. */
export async function breakdownOf({ scope, url }: View): Promise<Child> {
  const { fields } = await layoutOf(scope)
  const options = [
    ...fields.map(({ key, label }) => ({ name: `custom_fields.${key}`, label })),
    { name: 'company', label: 'Company' },
  ]
  const chosen =
    options.find(({ name }) => name === url.searchParams.get(BREAKDOWN)) ??
    options[fields.findIndex(({ type }) => CHOICES.includes(type))]
  const form = (
    <form method="get" class="row">
      <select name={BREAKDOWN} aria-label="Field to count by">
        {options.map((option) => (
          <option value={option.name} selected={option === chosen}>
            {option.label}
          </option>
        ))}
      </select>
      <button type="submit">Show</button>
    </form>
  )
  const report =
    chosen &&
    (await reportBreakdown(scope, { field: chosen.name }).catch((error: unknown) => {
      if (!isFinal(error)) throw error
      return forPeople(error, issuesIn(error.details))
    }))
  return (
    <Panel title={chosen ? `Contacts by ${chosen.label}` : 'Contacts by a field'} tools={form}>
      {typeof report === 'object' ? (
        <Values report={report} />
      ) : (
        <p class={report ? 'problem' : 'quiet'}>
          {report ?? 'Choose a field, to see how many contacts have each value.'}
        </p>
      )}
    </Panel>
  )
}

const Values: FC<{ report: BreakdownReport }> = ({ report: { total, values, others, without_value } }) => {
  const inWords = (value: string | number | boolean): string =>
    value === true ? 'Yes' : value === false ? 'No' : String(value)
  const rest = {
    'Other values': values.slice(SHOWN_VALUES).reduce((sum, each) => sum + each.count, others),
    'No value': without_value,
  }
  const bars = [
    ...values.slice(0, SHOWN_VALUES).map((each) => ({ label: inWords(each.value), count: each.count })),
    ...Object.entries(rest).flatMap(([words, count]) =>
      count ? { label: <span class="quiet">{words}</span>, count } : [],
    ),
  ]
  return <Bars total={total} bars={bars} />
}
