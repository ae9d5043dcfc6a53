// From the answers of a form to a contact. An answer that fits no field is still on the timeline.
import type { Field, Layout } from '../../book/definitions'
import { NewContact } from '../../crm/contacts/schemas'
import { convert } from '../../crm/fields/conversion/convert'
import { storedValue } from '../../crm/fields/values'
import { MAX_DETAILS_BYTES } from '../../crm/timeline/limits'
import { invalid } from '../../platform/errors'
import { Email } from '../../platform/schemas'
import { fitsBytes } from '../../platform/text/bytes'
import { splitName } from '../../transfer/mapping/cells'
import { freeName } from '../../transfer/mapping/free-name'
import { knownHeader, plainHeader } from '../../transfer/mapping/headers'
import type { Question } from './schemas'

export type Answer = { label: string; type: string; value: unknown }

/** Choices come as the ids of their options. */
export function answersOf(questions: Question[]): Answer[] {
  return questions.flatMap(({ key, label, type, value, options }) => {
    const chosen = (id: unknown): unknown => options?.find((option) => option.id === id)?.text ?? id
    const given = Array.isArray(value) ? value.map(chosen) : chosen(value)
    const isEmpty =
      given === null || given === undefined || given === '' || (Array.isArray(given) && given.length === 0)
    return isEmpty ? [] : { label: label || key || '', type: type ?? '', value: given }
  })
}

const TEXT_FIELDS = ['first_name', 'last_name', 'phone', 'company'] as const

export function contactOf(answers: Answer[], { fields }: Layout): NewContact {
  const byLabel = ({ label }: Answer): string | undefined =>
    knownHeader(label.replace(/^(what is |what's )?your /i, ''))?.field
  const targetOf = (answer: Answer): string | undefined =>
    byLabel(answer) ?? { INPUT_EMAIL: 'email', INPUT_PHONE_NUMBER: 'phone' }[answer.type]
  // "Your email" counts before "Who referred you?".
  const ranked = answers.toSorted((a, b) => Number(!byLabel(a)) - Number(!byLabel(b)))
  const textsFor = (target: string): string[] =>
    ranked.flatMap((answer) =>
      targetOf(answer) === target && typeof answer.value === 'string' ? answer.value.trim() : [],
    )
  const [email] = textsFor('email').flatMap((text) => Email.safeParse(text).data ?? [])
  if (!email)
    throw invalid({
      path: 'data.fields',
      message: 'No answer is an email address. Give the form a required email question',
    })

  const [name] = textsFor('name')
  const [first_name, last_name] = name ? splitName(name) : []
  const contact: NewContact = { email }
  for (const field of TEXT_FIELDS) {
    const value = textsFor(field)[0] ?? { first_name, last_name }[String(field)]
    if (value && NewContact.shape[field].safeParse(value).success) contact[field] = value
  }
  const fieldFor = ({ label }: Answer): Field | undefined =>
    fields.find((field) => [field.key, field.label].includes(label.trim())) ??
    fields.find((field) => [field.key, field.label].map(plainHeader).includes(plainHeader(label)))
  const answered = new Map(answers.toReversed().map((answer) => [fieldFor(answer), answer]))
  const custom = fields.flatMap((field) => {
    const answer = answered.get(field)
    const isSingleChoice = Array.isArray(answer?.value) && field.type !== 'multi_select' && answer.value.length === 1
    const value =
      answer && storedValue(field, convert(field, isSingleChoice ? [answer.value].flat()[0] : answer.value, undefined))
    return value === undefined ? [] : [[field.key, value]]
  })
  return custom.length > 0 ? { ...contact, custom_fields: Object.fromEntries(custom) } : contact
}

/** By label. Where they are too large together, the longest are cut short. */
export function detailsOf(answers: Answer[]): Record<string, unknown> {
  for (let length = MAX_DETAILS_BYTES; ; length = Math.floor(length / 2)) {
    const details = new Map<string, unknown>()
    for (const { label, value } of answers.slice(0, length)) {
      const text = typeof value === 'string' ? value : JSON.stringify(value)
      const name = freeName(label.slice(0, length), ' ', (each) => details.has(each))
      details.set(name, text.length > length ? `${text.slice(0, length).toWellFormed()}...` : value)
    }
    if (fitsBytes(JSON.stringify([...details]), MAX_DETAILS_BYTES)) return Object.fromEntries(details)
  }
}
