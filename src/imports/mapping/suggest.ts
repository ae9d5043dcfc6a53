import { normalizeEmail } from '../../contacts/email'
import { ERROR_COLUMNS, JSON_MARK, OWN_COLUMNS } from '../../files/spreadsheet'
import type { Row } from '../read/table'
import { knownHeader, plainHeader } from './headers'
import { isOwnFile } from './sources'
import { CUSTOM, customKeys, FIELDS, type Suggestion, type Target } from './targets'

const BY_CONTENT = 0.8
const SAYS_FULL = /full|complet|display|contact|nazwisko|soyad|фио/

/** Where each column should go, by its header and, for the email, by the first rows. */
export function suggest(headers: string[], sample: Row[]): Suggestion[] {
  if (isOwnFile(headers)) return headers.map((header) => ({ header, field: ownTarget(header), confidence: 1 }))
  const keys = customKeys(headers)
  const fields = headers.map((header) => knownHeader(header)?.field)
  const suggestions = headers.map((header, i): Suggestion => {
    if (ERROR_COLUMNS.includes(header)) return { header, field: null, confidence: 1 }
    const field = fields[i] === 'name' && !SAYS_FULL.test(plainHeader(header)) ? nameBeside(fields) : fields[i]
    return field ? { header, field, confidence: 1 } : { header, field: CUSTOM + keys[i], confidence: 0 }
  })
  const emails = headers.map((_, i) => sample.filter(({ cells }) => normalizeEmail(String(cells[i]))).length)
  const most = Math.max(0, ...emails)
  const fullest = suggestions[emails.indexOf(most)]
  if (!fields.includes('email') && most > 0 && fullest) {
    Object.assign(fullest, { field: 'email', confidence: BY_CONTENT })
  }
  return suggestions
}

/** `Name` beside `Vorname` is the last name, and `Nombre` beside `Apellidos` the first. */
function nameBeside(fields: (string | undefined)[]): Target {
  const [hasFirst, hasLast] = [fields.includes('first_name'), fields.includes('last_name')]
  if (hasFirst === hasLast) return 'name'
  return hasFirst ? 'last_name' : 'first_name'
}

/** In Tagbook's own files a header is a field's name, or a custom field's exact key. */
function ownTarget(header: string): Target {
  const name = header.toLowerCase()
  if (![...OWN_COLUMNS, ...ERROR_COLUMNS, 'workspace_id', 'custom_fields'].includes(name)) {
    return CUSTOM + (name.endsWith(JSON_MARK) ? header.slice(0, -JSON_MARK.length) : header)
  }
  return FIELDS.find((field) => field === name) ?? null
}
