// The record's values: the built-in ones, the workspace's fields, and imported ones that have no field.

import type { Child, FC } from 'hono/jsx'
import { z } from 'zod'
import type { Field as Definition, Layout } from '../../../book/definitions'
import { type Contact, ContactUpdate } from '../../../crm/contacts/schemas'
import { updateContact } from '../../../crm/contacts/service'
import { typedValue } from '../../../crm/fields/values'
import { asText } from '../../contact-words'
import { appliesTo } from '../../field-reach'
import { type Action, action, parse } from '../../page'
import type { Option } from '../../ui/form'
import { Choice, When } from '../../ui/parts'
import { count, label } from '../../words'
import { Linked, MailLink, PhoneLink, WebLink } from './links'
import { Value } from './value'

// More empty fields than this are folded away, so that the timeline stays near.
const MOST_EMPTY_SHOWN = 4

const SAVING = 'Ctrl+Enter saves.'

const YES_OR_NO: Option[] = ['', ['true', 'Yes'], ['false', 'No']]

const DAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeZone: 'UTC' })

export const detailActions: Record<string, Action> = {
  save: action(
    'member',
    z.record(z.string(), z.unknown()),
    (scope, input, id, { drawn }) => updateContact(scope, id, parse(ContactUpdate, { ...input, if_unchanged: drawn })),
    'Saved.',
  ),
}

export const Details: FC<{ contact: Contact; layout: Layout }> = ({ contact, layout }) => {
  const { email, other_emails, phone, notes } = contact
  const values = new Map(Object.entries(contact.custom_fields))
  const tagIds = contact.tags.map(({ id }) => id)
  const fields = layout.fields.filter((field) => values.has(field.key) || appliesTo(field, tagIds))
  const empty = fields.filter(({ key }) => !values.has(key))
  const folded = empty.length > MOST_EMPTY_SHOWN ? empty : []
  const plain = (name: 'first_name' | 'last_name' | 'company' | 'phone', shown: Child = contact[name]): Child => (
    <Value action="save" field={{ name, label: label(name), as: 'nullable', value: contact[name] }}>
      {shown}
    </Value>
  )
  return (
    <section class="record-section" data-part="details" data-parts>
      <h3 data-part="title">Details</h3>
      <dl class="values" data-part="list" data-parts>
        {plain('first_name')}
        {plain('last_name')}
        <Value action="save" field={{ name: 'email', label: 'Email', as: 'text', type: 'email', value: email }}>
          {email && <MailLink to={email} />}
        </Value>
        <Value
          action="save"
          field={{
            name: 'other_emails',
            label: 'Other addresses',
            as: 'lines',
            type: 'textarea',
            rows: 2,
            value: other_emails.join('\n'),
            hint: `One on each line. Mail goes to the address above, and an opt-out at any of them counts. ${SAVING}`,
          }}
        >
          {other_emails.map((other) => (
            <span class="line">
              <MailLink to={other} />
            </span>
          ))}
        </Value>
        {plain('phone', phone && <PhoneLink to={phone} />)}
        {plain('company')}
        {fields.map((field) => (
          <Value action="save" field={editorOf(field, values.get(field.key))} isFolded={folded.includes(field)}>
            {values.has(field.key) && shownAs(field, values.get(field.key))}
          </Value>
        ))}
        {[...values]
          .filter(([key]) => !fields.some((field) => field.key === key))
          .map(([key, value]) => (
            <Value
              action="save"
              field={{
                name: `custom_fields.${key}`,
                label: key || 'Unnamed',
                as: typeof value === 'string' ? 'nullable' : 'json',
                value: asText(value),
              }}
            >
              {value !== '' && <Linked text={asText(value)} />}
            </Value>
          ))}
        <Value
          action="save"
          field={{ name: 'notes', label: 'Notes', as: 'nullable', type: 'textarea', value: notes, hint: SAVING }}
        >
          {notes && <Linked text={notes} />}
        </Value>
      </dl>
      {folded.length > 0 && (
        <details class="unfold" data-part="unfold">
          <summary>{count(folded.length, 'empty field')}</summary>
        </details>
      )}
    </section>
  )
}

function editorOf(field: Definition, value: unknown): Parameters<typeof Value>[0]['field'] {
  const shared = { name: `custom_fields.${field.key}`, label: field.label, value: asText(value) }
  switch (field.type) {
    case 'number':
      return { ...shared, as: 'number' }
    case 'boolean':
      return { ...shared, as: 'json', options: YES_OR_NO }
    case 'select':
      return { ...shared, as: 'nullable', options: ['', ...field.options] }
    case 'multi_select':
      return { ...shared, as: 'list', value: [value ?? []].flat().map(asText), options: field.options }
    default: {
      // A date picker would empty a value that it cannot show.
      const fits = field.type !== 'date' || value === undefined || isDay(field, value)
      return { ...shared, as: 'nullable', type: fits ? field.type : 'text' }
    }
  }
}

const isDay = (field: Definition, value: unknown): boolean =>
  typedValue(field, value) !== undefined && asText(value).length === 10

/** A value from before its field was defined may be of any type. */
function shownAs(field: Definition, value: unknown): Child {
  const text = asText(value)
  if (field.type === 'select' || field.type === 'multi_select')
    return [value].flat().map((each) => <Choice name={asText(each)} among={field.options} />)
  if (typedValue(field, value) === undefined) return text
  switch (field.type) {
    case 'boolean':
      return value ? 'Yes' : 'No'
    case 'date':
      return isDay(field, value) ? DAY.format(new Date(text)) : <When at={new Date(text).toISOString()} />
    case 'email':
      return <MailLink to={text} />
    case 'url':
      return <WebLink to={text} />
    default:
      return text && <Linked text={text} />
  }
}
