import { CONSENTS } from '../book/consent'
import type { Layout } from '../book/definitions'
import { BUILT_IN } from '../book/field-values'
import { OPERATORS_OF } from '../crm/contacts/filter/rules'
import type { Subject } from './rule-words'
import { CONSENT_WORDS, label } from './words'

/** What a workspace's conditions can be about. Tags are too many to list, so their options are only `tagNames`. */
export function subjectsOf(
  { fields, stages, categories }: Layout,
  tagNames: Map<string, string> = new Map(),
): Subject[] {
  const same = (values: readonly string[]): [string, string][] => values.map((value) => [value, value])
  const subject = (field: string, name: string, type: Subject['type'], options: Subject['options'] = []): Subject => ({
    field,
    label: name,
    type,
    operators: OPERATORS_OF[type],
    options,
  })
  return [
    subject('tag', 'Tag', 'tag', [...tagNames]),
    ...fields.map((field) => subject(field.key, field.label, field.type, same(field.options))),
    ...Object.entries(BUILT_IN).map(([field, type]) =>
      subject(
        field,
        label(field.replace(/_at$|^is_/, '')),
        type,
        type === 'stage' ? same(stages.map(({ name }) => name)) : [],
      ),
    ),

    ...categories.map(({ key, name }) =>
      subject(
        `consent.${key}`,
        `Consent: ${name}`,
        'consent',
        CONSENTS.map((each) => [each, CONSENT_WORDS[each] ?? each]),
      ),
    ),
  ]
}
