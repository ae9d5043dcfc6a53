// What the text of a cell means.

import { GOOGLE_JOIN, SEPARATORS, splitList, withoutQuoted } from '../../crm/fields/conversion/lists'
import { asText } from '../../crm/fields/conversion/text'
import type { Analysis } from '../imports/schemas'
import type { Source } from './sources'

export { asText }

/** Gives a function that cleans a cell. A cell without a value becomes undefined. */
export function cellReader({
  format,
  source,
}: Pick<Analysis['detected'], 'format' | 'source'>): (cell: unknown) => unknown {
  if (format === 'ndjson' || format === 'vcf') {
    return (cell) => (cell === '' && !source && format === 'ndjson' ? undefined : (cell ?? undefined))
  }
  return (cell) => {
    if (typeof cell !== 'string') return undefined
    if (source === 'tagbook' && cell.startsWith("'")) return cell.slice(1)
    // Fixed-width exports pad with NUL.
    let text = (cell.includes('\0') ? cell.replace(/(?<!\0)\0+$/, '') : cell).trim()
    if (text.includes('\r')) text = text.replace(/\r\n?/g, '\n')
    // Spreadsheets mark text with an apostrophe, or wrap it in a formula, to keep it from becoming a number.
    if (text[0] === "'" || text[0] === '=') text = text.replace(/^'(?=[\s\d=+\-@])|^="([^"]*)"$/, '$1').trim()
    // Outlook writes this for no date.
    return text === '' || (source !== 'tagbook' && /^0[/.]0[/.]00$/.test(text)) ? undefined : text
  }
}

/** `Ana Ruiz Soto`, or `Ruiz Soto, Ana`. */
export function splitName(name: string): [first: string, last: string | undefined] {
  const [, last, first] =
    /^([^,]+),\s*(?!(?:jr|sr|ph\.?d|md|mba|msc|bsc|cpa|cfa|pmp|esq|dds|rn|ii+|iv)\.?$)([^,]+)$/i.exec(name) ?? []
  if (first && last) return [first, last.trim()]
  const [, word = name, rest] = /^(\S+)\s+(.+)$/s.exec(name) ?? []
  return [word, rest]
}

/** Whether a column shows that it separates by another mark, so that a cell `Paris, FR` is one tag. */
export function hasCommasInNames(column: unknown[]): boolean {
  const cells = column.flatMap((cell) => (typeof cell === 'string' ? withoutQuoted(cell) : []))
  const separated = cells.filter((cell) => [GOOGLE_JOIN, ...SEPARATORS].some((mark) => cell.includes(mark)))
  const hasComma = (cell: string): boolean => cell.includes(',')
  return separated.some(hasComma) || separated.length > 2 * cells.filter(hasComma).length + 1
}

export function splitTags(cell: string, source: Source | null, keepsCommas: boolean): string[] {
  if (source === 'google' || (cell.includes(GOOGLE_JOIN) && source !== 'tagbook')) return splitList(cell, GOOGLE_JOIN)
  const fixed = { tagbook: ',', shopify: ',', ghost: ',', mailchimp: ',', outlook: ';' }[String(source)]
  return splitList(cell, fixed, keepsCommas ? ';' : ',')
}
