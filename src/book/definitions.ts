export const FIELD_TYPES = ['text', 'number', 'date', 'email', 'url', 'select', 'multi_select', 'boolean'] as const

export type FieldType = (typeof FIELD_TYPES)[number]

export type Field = {
  id: string
  key: string
  label: string
  type: FieldType
  options: string[]
  order: number
  show_in_table: boolean
  /** It is offered for contacts with any of these tags, or for everyone where there are none. */
  tag_ids: string[]
  /** Whether it is the operator's, who has defined it for every workspace. */
  is_shared: boolean
  created_at: string
  updated_at: string
}

/** A contact stores the number. Filters and programs that use a `former` name keep working. */
export type Stage = {
  number: number
  name: string
  former: string[]
  /** When it gave up each name, oldest first, since a timeline has names and another stage may take one over. */
  renames?: { from: string; at: number }[]
}

export type Category = { key: string; name: string; description: string | null }

export type Layout = {
  fields: Field[]
  hidden: string[]
  stages: Stage[]
  categories: Category[]
  hasAvatars: boolean
  timeZone: string
  /** Whether a contact may have a name or a phone in place of an address. */
  isEmailOptional: boolean
}
