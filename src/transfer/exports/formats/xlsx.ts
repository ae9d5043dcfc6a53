// The CSV file's columns as rows of a sheet, one on each line. Every cell is text, so that a spreadsheet runs none
// and changes no digit. `workbook.ts` numbers the rows, and packs them.
import { LOOKS_DAMAGED } from '../../../platform/files/spreadsheet'
import { spillLongCells, WORKBOOK_TYPE } from '../../../platform/files/workbook'
import { cellsOf, headersOf } from './csv'
import type { Format } from './format'

/** Stands for a row's number. It is escaped wherever it is a contact's text. */
export const ROW_NUMBER = '\x01'

const LETTERS = 26
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\n': '&#10;', '\t': '\t' }
// biome-ignore lint/suspicious/noControlCharactersInRegex: XML forbids them
const UNSAFE = /[&<>\0-\x1f\ufffe\uffff]|_(?=x[\da-fA-F]{4})/g

function columnName(index: number): string {
  const last = String.fromCharCode(65 + (index % LETTERS))
  return index < LETTERS ? last : columnName(Math.floor(index / LETTERS) - 1) + last
}

const escapeMark = (mark: string): string =>
  ENTITIES[mark] ?? `_x${mark.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`

/** An apostrophe shows in a cell, so only text gets one that an import would otherwise trim or change. */
function marked(text: string | null): string {
  if (text === null) return ''
  return /^$|^[\s']|^'?="|\s$|\r/.test(text) || LOOKS_DAMAGED.test(text) ? `'${text}` : text
}

export function rowOf(cells: string[]): string {
  let xml = `<row r="${ROW_NUMBER}">`
  for (const [column, text] of spillLongCells(cells).entries()) {
    if (text === '') continue
    const space = /\s/.test(text) ? ' xml:space="preserve"' : ''
    xml += `<c r="${columnName(column)}${ROW_NUMBER}" s="1" t="inlineStr"><is><t${space}>${text.replace(UNSAFE, escapeMark)}</t></is></c>`
  }
  return `${xml}</row>\n`
}

export const xlsx: Format = {
  type: WORKBOOK_TYPE,
  head: (columns) => rowOf(headersOf(columns)),
  write: (contact, columns) => rowOf(cellsOf(contact, columns).map(marked)),
}
