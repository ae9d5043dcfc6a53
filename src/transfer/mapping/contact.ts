// Makes the input of an upsert from a row.

import type { Layout } from '../../book/definitions'
import { PartlyRead } from '../../crm/contacts/bulk/entries'
import { invalid, TagbookError } from '../../platform/errors'
import { OWN_ID } from '../../platform/files/vcard'
import type { Analysis } from '../imports/schemas'
import type { Row } from '../read/table'
import { asText, cellReader } from './cells'
import { Draft, type Notice } from './draft'
import type { Plan } from './plan'
import { CUSTOM, isSingle } from './targets'

export type RowInput = { tags: unknown[] } & Record<string, unknown>

/** What it takes of an analysis to read the file's rows. */
export type FileTraits = Pick<Analysis, 'commasInNames' | 'suggestions'> & {
  detected: Pick<Analysis['detected'], 'format' | 'source'>
}

/** Gives a function from a row to its contact, or to the error for which the row fails. */
export function contactReader(
  { detected, commasInNames, suggestions }: FileTraits,
  plan: Omit<Plan, 'on_duplicate' | 'ignored'>,
  layout: Layout,
  onNotices?: (notices: Notice[], row: Row, contact: RowInput) => void,
): (row: Row) => RowInput | TagbookError {
  const { source, format } = detected
  const readCell = cellReader(detected)
  const isExact = format === 'vcf' || (format === 'ndjson' && source === 'tagbook')
  const reading = { source, commasInNames, layout, isOwn: source === 'tagbook' || format === 'vcf' }
  const { custom_fields, tags, ...constants } = plan.constants
  const [constantCustom, constantTags] = [Object.entries(custom_fields ?? {}), [...(tags ?? []), ...plan.tags]]
  const idHeader = source === 'tagbook' ? 'id' : OWN_ID
  const idColumn = suggestions.findIndex(({ header }) => header.toLowerCase() === idHeader)
  return (row) => {
    const { cells, problem } = row
    if (problem) return invalid({ path: '', message: problem })
    const draft = new Draft(reading)
    let refusal: TagbookError | undefined
    for (const column of plan.columns) {
      const cell = cells[column.index]
      const value = readCell(cell)
      if (value === undefined) continue
      const label = column.labelIndex === undefined ? '' : asText(cells[column.labelIndex] ?? '')
      try {
        draft.put(column, value, label, isExact || (source === 'tagbook' && String(cell).startsWith("'")))
      } catch (error) {
        if (!(error instanceof TagbookError)) throw error
        refusal ??= error
      }
    }
    draft.finish()
    const { fields, custom, notices } = draft
    if (refusal) return new PartlyRead(refusal, fields)
    if (!fields.email && !layout.isEmailOptional)
      return invalid({ path: 'email', message: 'The row has no email address' })
    for (const [key, value] of constantCustom) if (!custom.has(key)) custom.set(key, value)
    const contact: RowInput = { ...constants, ...fields, tags: [...draft.tags, ...constantTags] }
    // Only the exported id tells two namesakes apart, where one has no address.
    if ((!fields.email || (fields.phone && layout.isEmailOptional)) && idColumn >= 0)
      contact.id = readCell(cells[idColumn])
    if (plan.clear_blank) clearBlanks(plan.columns, contact, draft)
    if (custom.size > 0) contact.custom_fields = Object.fromEntries(custom)
    if (notices.length > 0) onNotices?.(notices, row, contact)
    return contact
  }
}

function clearBlanks(columns: Plan['columns'], contact: RowInput, { custom, damaged }: Draft): void {
  for (const { target } of columns) {
    const key = target.slice(CUSTOM.length)
    if (target === 'email' || damaged.includes(target)) continue
    if (isSingle(target)) {
      for (const field of target === 'name' ? ['first_name', 'last_name'] : [target]) contact[field] ??= null
    } else if (target.startsWith(CUSTOM) && !custom.has(key)) custom.set(key, null)
  }
}
