// What a workspace's fields and the operator's have in common.

import type { Child, FC } from 'hono/jsx'
import type { Field as Definition, FieldType } from '../../../../book/definitions'
import { TYPE_CHOICES, TYPE_NAMES } from '../../../field-types'
import { Field } from '../../../ui/form'
import type { IconName } from '../../../ui/icon'
import { Icon } from '../../../ui/icon'
import { Choice } from '../../../ui/parts'

const ICONS: Record<FieldType, IconName> = {
  text: 'text',
  number: 'number',
  date: 'calendar',
  boolean: 'yes-no',
  select: 'one-choice',
  multi_select: 'several-choices',
  email: 'address',
  url: 'link',
}

const SHOWN_OPTIONS = 4

const isChoice = (type: unknown): boolean => type === 'select' || type === 'multi_select'

/** The form only hides the options for another type, and still sends what was typed there. */
export function withoutStrayOptions<Input extends { type: FieldType; options?: string[] | undefined }>(
  input: Input,
): Input {
  return isChoice(input.type) ? input : { ...input, options: undefined }
}

export const Summary: FC<{ field: Pick<Definition, 'label' | 'type' | 'options'>; notes: Child }> = ({
  field: { label, type, options },
  notes,
}) => (
  <>
    <span class="row-name">
      <Icon name={ICONS[type]} />
      <span>
        <strong>{label}</strong> <small>{TYPE_NAMES[type]}</small>
      </span>
    </span>
    <span class="row-notes">
      {options.slice(0, SHOWN_OPTIONS).map((name) => (
        <Choice name={name} among={options} />
      ))}
      {options.length > SHOWN_OPTIONS && <small>+{options.length - SHOWN_OPTIONS}</small>}
      {notes}
    </span>
  </>
)

export const NewFieldBasics: FC = () => (
  <>
    <Field name="label" label="Label" isRequired hint="Such as T-shirt size, or Has a car." />
    <Field name="type" label="Type" options={TYPE_CHOICES} />
    <div class="for-choices">
      <Field name="options" label="Options" type="textarea" as="lines" hint="One on each line." />
    </div>
  </>
)

export const FieldBasics: FC<{ field: Pick<Definition, 'label' | 'type' | 'options'>; hint: string }> = ({
  field,
  hint,
}) => (
  <>
    <Field name="label" label="Label" value={field.label} isRequired />
    {isChoice(field.type) && (
      <Field
        name="options"
        label="Options"
        type="textarea"
        rows={5}
        as="lines"
        value={field.options.join('\n')}
        hint={hint}
      />
    )}
  </>
)

export const KeyField: FC = () => (
  <Field
    name="key"
    label="Key"
    as="optional"
    hint="Its name in the API, in files and in merge fields. Leave it empty to have it made from the label."
  />
)

export const KeyNote: FC<{ name: string }> = ({ name }) => (
  <p class="quiet">
    Its key in the API, in files and in merge fields is <code>{name}</code>. The key and the type cannot change.
  </p>
)
