// Why no column goes to email, and whether the file can be imported all the same.
import { advised, invalid } from '../../platform/errors'
import type { Analysis } from '../imports/schemas'
import type { Row, Warning } from '../read/table'
import { readAddresses } from './addresses'
import { asText } from './cells'
import type { Target } from './targets'

export const isAddressTarget = (target: Target): boolean => target === 'email' || target === 'other_emails'

const holdsAddress = (cell: unknown): boolean => readAddresses(asText(cell ?? '').trim()).length > 0

/** For a file whose addresses lie beyond the columns that its header names. */
export function shortHeaderWarning(width: number, sample: Row[]): Warning | undefined {
  const row = sample.find(({ cells }) => cells.slice(width).some(holdsAddress))
  if (!row) return undefined
  const place = row.cells.findIndex((cell, i) => i >= width && holdsAddress(cell)) + 1
  return {
    code: 'short_header',
    message: `The header is too short: it names ${width} of the ${row.cells.length} columns of line ${row.line}, whose address is in column ${place}. Add the missing names to the header, and upload the file again.`,
  }
}

/** Throws, with the cause, unless the workspace takes contacts by their name or phone and the file has one of those. */
export function requireOtherIdentity(
  { suggestions, previewRows, warnings, detected }: Analysis,
  columns: { target: string }[],
  isEmailOptional: boolean,
): void {
  for (const warning of warnings)
    if (typeof warning !== 'string' && warning.code === 'short_header')
      throw invalid({ path: 'file', message: warning.message })
  if (isEmailOptional) {
    if (columns.some(({ target }) => ['name', 'first_name', 'last_name', 'phone'].includes(target))) return
    throw invalid({ path: 'mapping', message: 'No column goes to email, a name or phone. A contact needs one of them' })
  }
  const candidate = suggestions.find(
    ({ field }, i) => field === 'email' || previewRows.some((row) => holdsAddress(row[i])),
  )
  if (candidate) {
    const example = JSON.stringify({ mapping: { [candidate.header]: 'email' } })
    const advice = `If "${candidate.header}" has the contacts' own addresses, upload without start=true and confirm with ${example}`
    throw invalid({ path: 'mapping', ...advised('no_email_column', 'No column goes to email.', advice) })
  }
  if (detected.format === 'csv' && previewRows.some(([first]) => first?.startsWith('{"'))) {
    const message =
      'The rows look like NDJSON, but the first line is no JSON object. Remove what stands above the first contact'
    throw invalid({ path: 'file', message })
  }
  const cause =
    detected.format === 'vcf'
      ? 'No card in this file has an email address.'
      : 'No column goes to email, and the first rows hold no email address.'
  const advice = 'To import contacts by their name and phone, turn on the setting is_email_optional'
  throw invalid({ path: 'mapping', ...advised('no_addresses', cause, advice) })
}
