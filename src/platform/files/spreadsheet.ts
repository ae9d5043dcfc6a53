// How Tagbook writes CSV, so that a spreadsheet runs nothing and an import gets every value back.

/** Tells Excel that the file is UTF-8. */
export const BOM = '\ufeff'

/** The columns that start Tagbook's own CSV. A column for each custom field follows, then `custom_fields`. */
export const OWN_COLUMNS = [
  'id',
  'email',
  'first_name',
  'last_name',
  'phone',
  'company',
  'notes',
  'is_unsubscribed',
  'tags',
  'stage',
  'created_at',
  'updated_at',
] as const

/** The columns that a file of failed rows has ahead of the original ones. An import passes over them. */
export const ERROR_COLUMNS = ['error_line', 'error_reason']

/** A column for the second addresses, which a file has only where some contact needs it. It stands among the custom fields. */
export const OTHER_EMAILS = 'other_emails'

/** In Tagbook's own files these headers, in any case, are never a custom field's. */
export const RESERVED_COLUMNS: string[] = [
  ...OWN_COLUMNS,
  ...ERROR_COLUMNS,
  OTHER_EMAILS,
  'workspace_id',
  'avatar_url',
  'last_interaction_at',
  'custom_fields',
]

/** Ends the header of a custom field whose cells are JSON, because not all its values are text. */
export const JSON_MARK = ' (json)'

const FORMULA = /^\s*[=+\-@]|^[\t\r]/

/** An apostrophe makes a spreadsheet take the rest as text. */
export function defuse(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text
}

export function undefuse(text: string): string {
  return text.startsWith("'") && FORMULA.test(text.slice(1)) ? text.slice(1) : text
}

/** What an import may take for a spreadsheet's damage, or mend. */
export const LOOKS_DAMAGED = /^(#(\S+[?!]|#{3,})|Err:5\d\d|\+?\d([.,]\d+)?E\+\d+|\+?\d{6,}\.0)$/i

/** In Tagbook's own files it also marks text that an import would otherwise trim, mend, or take for no value. */
export function escapeExactly(text: string | null): string {
  if (text === null) return ''
  return /^$|^[\s'=+\-@]|\s$|\r/.test(text) || LOOKS_DAMAGED.test(text) ? `'${text}` : text
}

/** Also quotes `;` and tabs, at which LibreOffice would start a new cell. */
function csvCell(text: string): string {
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? quote(text) : text
}

export function quote(text: string): string {
  return `"${text.replaceAll('"', '""')}"`
}

export function csvLine(cells: string[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`
}
