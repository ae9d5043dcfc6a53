import type { FieldType } from '../book/definitions'

/** What people call each type of field, in the order in which they are offered. */
export const TYPE_NAMES: Record<FieldType, string> = {
  text: 'Text',
  number: 'Number',
  date: 'Date',
  boolean: 'Yes/no',
  select: 'One choice',
  multi_select: 'Several choices',
  email: 'Email address',
  url: 'Web address',
}

export const TYPE_CHOICES: [type: string, name: string][] = Object.entries(TYPE_NAMES)
