import type { Contact } from '../../../crm/contacts/schemas'

/** A custom field that has a column of its own. With `isJson`, not all its values are text. */
export type CustomColumn = { key: string; isJson: boolean }

export type Format = {
  type: string
  head: (columns: CustomColumn[]) => string
  write: (contact: Contact, columns: CustomColumn[]) => string
}
