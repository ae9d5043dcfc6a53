// The form that confirms an import, or tries it.

import type { Child, FC } from 'hono/jsx'
import { FIELD_TYPES, type FieldType, type Layout } from '../../../book/definitions'
import type { Confirmation, Import } from '../../../transfer/imports/schemas'
import { CUSTOM, customKeys, FIELDS } from '../../../transfer/mapping/targets'
import { TYPE_NAMES } from '../../field-types'
import { useView } from '../../page'
import { Field, Form, type Option } from '../../ui/form'
import { Panel, Table } from '../../ui/parts'
import { DateOrderField, DecimalMarkField } from '../../ui/spelling-fields'
import { count, label } from '../../words'
import { Warnings } from './warnings'

const TARGET_NAMES: Record<string, string> = {
  name: 'Full name',
  other_emails: 'Other addresses',
  is_unsubscribed: 'Unsubscribed (yes or no)',
  is_subscribed: 'Subscribed (yes or no)',
  unsubscribed_at: 'Unsubscribed (a date)',
  status: 'Subscription status',
  custom_fields: 'Custom fields (JSON)',
}

/** `choices` are those of the last dry run, or of the import that these rows have failed in. */
type Props = { record: Import; layout: Layout; choices: Partial<Confirmation> }

export const Mapping: FC<Props> = (props) => {
  const { detected, total_rows, phase, sheet, members, dry_run } = props.record
  const files = members.filter(({ is_read }) => is_read).map(({ name }) => name)
  const tryOut = (
    <button type="submit" name="dry_run:boolean" value="true">
      See what it would do
    </button>
  )
  // A dry run says these again, for all rows and for the columns as they were chosen.
  const said = dry_run?.status === 'completed' ? dry_run.warnings.map(({ code }) => code) : []
  const unsaid = (_: string, i: number): boolean => !said.includes(props.record.warning_codes[i] ?? '')
  return (
    <Panel title="Check the columns">
      <p class="quiet">
        {phase === 'reading' && 'About '}
        {count(total_rows, 'row')} of {detected.format.toUpperCase()}, in{' '}
        {sheet ? `the sheet “${sheet}”` : detected.encoding}
        {detected.source && `, from ${label(detected.source)}`}.
        {files.length > 0 && ` The archive has ${files.join(', ')}.`}
      </p>
      <Warnings
        warnings={props.record.warnings.filter(unsaid)}
        warning_codes={props.record.warning_codes.filter(unsaid)}
      />
      <Form action="confirm" submit={`Import ${count(total_rows, 'row')}`} beside={tryOut} isReadable>
        <Columns {...props} />
        <small>
          Where several columns go to one field, the best-named one that is filled counts, and the others become custom
          fields.
        </small>
        <Options {...props} />
      </Form>
    </Panel>
  )
}

const Columns: FC<Props> = ({ record: { suggestions, preview }, layout: { fields }, choices }) => {
  const keys = customKeys(preview.headers)
  const known = new Map([
    ...FIELDS.map((field): [string, string] => [field, TARGET_NAMES[field] ?? label(field)]),
    ...fields.map((field): [string, string] => [CUSTOM + field.key, field.label]),
  ])
  const [mapping, define] = [
    new Map(Object.entries(choices.mapping ?? {})),
    new Map(Object.entries(choices.define ?? {})),
  ]
  const columns: Record<string, (i: number) => Child> = {
    Column: (i) => preview.headers[i],
    'First values': (i) => (
      <span class="quiet">
        {preview.rows
          .map((row) => row[i])
          .filter(Boolean)
          .slice(0, 3)
          .join(' · ')}
      </span>
    ),
    'Goes to'(i) {
      const { header = '', field } = suggestions[i] ?? {}
      const own = field?.startsWith(CUSTOM) ? field : CUSTOM + keys[i]
      const options: Option[] = [['', 'Leave out'], ...known]
      if (!known.has(own)) options.push([own, `Custom field “${own.slice(CUSTOM.length)}”`])
      return (
        <Field
          name={`columns.${i}`}
          label={`Where ${header} goes`}
          as="nullable"
          value={mapping.has(header) ? mapping.get(header) : field}
          options={options}
          isLabelHidden
        />
      )
    },
  }
  const typeChoice = (i: number): Child => {
    const { header = '', field, type: suggested = 'text' } = suggestions[i] ?? {}
    if (!field?.startsWith(CUSTOM) || known.has(field)) return null
    const nameOf = (type: FieldType): string => `${TYPE_NAMES[type]}${type === suggested ? ' (suggested)' : ''}`
    const types = [suggested, ...FIELD_TYPES.filter((type) => type !== suggested)].map(
      (type): Option => [type, nameOf(type)],
    )
    return (
      <Field
        name={`types.${i}`}
        label={`Define ${header} as`}
        as="nullable"
        value={define.get(header)?.type}
        options={[['', 'No, just keep the values'], ...types]}
        isLabelHidden
      />
    )
  }
  const mayDefine =
    useView().role === 'admin' && suggestions.some(({ field }) => field?.startsWith(CUSTOM) && !known.has(field))
  return (
    <Table
      label="Columns"
      rows={[...suggestions.keys()]}
      columns={{ ...columns, ...(mayDefine && { 'Make it a field, to filter by it': typeChoice }) }}
    />
  )
}

const Options: FC<Props> = ({ record: { suggestions }, layout: { fields, categories }, choices }) => {
  const mayHave = (wanted: FieldType): boolean =>
    [...fields, ...suggestions, ...Object.values(choices.define ?? {})].some(({ type }) => type === wanted)
  const hasStages = useView().role === 'admin' && suggestions.some(({ field }) => field === 'stage')
  return (
    <>
      <div class="pairs">
        <Field
          name="on_duplicate"
          label="If someone is already a contact"
          value={choices.on_duplicate}
          options={[
            ['update', 'Update the contact'],
            ['skip', 'Skip the row'],
          ]}
        />
        <Field name="tags" label="Tag everyone with" as="lines" value={choices.tags?.join('\n')} />
        {mayHave('date') && <DateOrderField undecided="As the column shows" value={choices.date_order} />}
        {mayHave('number') && <DecimalMarkField undecided="As the column shows" value={choices.decimal_mark} />}
      </div>
      {categories.length > 0 && (
        <Field
          name="subscribe_to"
          label="They have agreed to get"
          as="list"
          value={choices.subscribe_to}
          options={categories.map(({ key, name }) => [key, name])}
          hint="Whoever has opted out stays so."
        />
      )}
      <Field
        name="run_automations"
        label="Let automations run for these changes"
        type="checkbox"
        value={choices.run_automations}
        hint="“See what it would do” says for how many people."
      />
      <Field name="clear_blank" label="An empty cell clears its field" type="checkbox" value={choices.clear_blank} />
      {hasStages && (
        <Field
          name="add_stages"
          label="Add the stages that this workspace lacks"
          type="checkbox"
          value={choices.add_stages}
        />
      )}
    </>
  )
}
