import type { TableSetup } from '#types/console/pages/contacts/setup'
import type { Column } from './columns'
import type { Edits, Entry } from './edits'
import type { Listing } from './listing'
import type { Selection } from './selection'

/** What the table's parts share. */
export type Table = {
  setup: TableSetup
  columns: Column[]
  listing: Listing
  selection: Selection
  edits: Edits
  /** Saves cells, be they a contact's or the new row's. */
  enter: (entries: Entry[]) => void
  /** After a change that may have reached any contact, such as the one that is open. */
  changedMany: () => void
  /** Shows a contact beside the table. */
  open: (id: string) => void
}
