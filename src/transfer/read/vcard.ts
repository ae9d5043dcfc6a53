import { MAX_ROW_LENGTH } from '../limits'
import { MAX_WARNED_LINES } from '../mapping/limits'
import { MAX_COLUMNS } from './limits'
import type { Warning } from './table'
import { GrowingHeaders, type Reader, type Row } from './table'
import { fieldsOf } from './vcard-fields'
import { isQuotedPrintable, parseProperty } from './vcard-property'

type Card = { line: number; lines: string[]; length: number }

const EMBEDDED = /^(?:[\w-]+\.)?(?:photo|logo|sound|key)[;:].*(?:base64|encoding=b)/i

export function vcardReader(): Reader {
  const headers = new GrowingHeaders()
  const warnings: Warning[] = []
  let card: Card | undefined
  let isInEmbedded = false
  const damagedLines: number[] = []

  const warn = (code: string, message: string): void => {
    const known = warnings.find((warning) => warning.code === code)
    if (known) known.message = message
    else warnings.push({ code, message })
  }

  const close = (problem?: string): Row[] => {
    if (!card) return []
    const { line, lines, length } = card
    card = undefined
    const properties = lines.map(parseProperty)
    const fields = fieldsOf(properties.filter((property) => property !== undefined))
    const row = headers.rowOf(line, fields)
    if (properties.includes(undefined)) row.problem = 'A line of this card is not of the form NAME:value'
    const damaged = properties.filter((property) => property?.hasLostBytes && !property.isBinary)
    if (damaged.length > 0 && damagedLines.length < MAX_WARNED_LINES) {
      damagedLines.push(line)
      const where = `the card that starts in line ${damagedLines.join(', ')}`
      warn('bytes_lost', `Bytes that are no letter in their encoding were left out of ${where}. Check its spelling.`)
    }
    // Without one of its letters, an address is someone else's.
    if (damaged.some((property) => property?.name === 'email'))
      row.problem = 'The address holds bytes that are no letter'
    if (length > MAX_ROW_LENGTH) {
      row.problem = `The card is over ${MAX_ROW_LENGTH} characters or ${2 * MAX_COLUMNS} properties long`
    }
    return [problem ? { ...row, problem } : row]
  }

  const push = (raw: string, line: number): Row[] => {
    const text = raw.replace(/^\ufeff|\r+$/g, '')
    if (/^BEGIN:VCARD\s*$/i.test(text)) {
      const unfinished = close('The card has no END:VCARD')
      card = { line, lines: [], length: 0 }
      return unfinished
    }
    if (/^END:VCARD\s*$/i.test(text)) return close()
    if (!card) return text.trim() ? [{ line, cells: [text], problem: 'This line is outside any card' }] : []
    const last = card.lines.at(-1)
    isInEmbedded = EMBEDDED.test(text.slice(0, 200)) || (isInEmbedded && !/^\S[^:]*:/.test(text))
    if (isInEmbedded) warn('embedded_files_skipped', 'Photos and other embedded files are not imported.')
    else {
      card.length += card.lines.length > 2 * MAX_COLUMNS ? MAX_ROW_LENGTH : text.length
      if (card.length > MAX_ROW_LENGTH) return []
      if (last?.endsWith('=') && isQuotedPrintable(last)) card.lines[card.lines.length - 1] = last.slice(0, -1) + text
      else if (last !== undefined && /^[ \t]/.test(text)) card.lines[card.lines.length - 1] += text.slice(1)
      else if (text.trim()) card.lines.push(text)
    }
    return []
  }

  const end = (): Row[] => close('The card has no END:VCARD. The file may be cut off')
  return { format: 'vcf', delimiter: null, headers: headers.names, hasHeader: true, warnings, push, end }
}
