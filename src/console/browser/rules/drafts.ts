// Conditions as they are while someone builds them.
import type { Subject } from '#types/console/rule-words'
import type { Rule, Rules } from '#types/crm/contacts/filter/rule-schemas'

export function optionsOf({ type, options }: Subject): [string, string][] {
  return type === 'boolean'
    ? [
        ['true', 'Yes'],
        ['false', 'No'],
      ]
    : options
}

export const countsDays = (operator: Rule['operator']): boolean => operator.endsWith('_days')

export function typed({ type }: Subject, operator: Rule['operator'], text: string): string | number | boolean {
  if (type === 'boolean') return text === 'true'
  return (type === 'number' || countsDays(operator)) && text.trim() !== '' && Number.isFinite(Number(text))
    ? Number(text)
    : text
}

export function newRule(subject: Subject | undefined, wanted?: Rule['operator']): Rule {
  const operator = wanted ?? subject?.operators[0] ?? 'eq'
  if (!subject || operator.endsWith('_set')) return { field: subject?.field ?? '', operator }
  const value = countsDays(operator)
    ? 30
    : typed(subject, operator, subject.type === 'tag' ? '' : (optionsOf(subject)[0]?.[0] ?? ''))
  return { field: subject.field, operator, value: operator === 'in' ? [value] : value }
}

export const isBlank = (part: Rule | Rules): boolean =>
  'match' in part ? part.conditions.some(isBlank) : [part.value].flat().includes('')
