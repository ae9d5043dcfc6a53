import type { Field, Layout } from '../../book/definitions'
import { findStage } from '../../crm/fields/built-in'
import { ERROR_COLUMNS, JSON_MARK, RESERVED_COLUMNS } from '../../platform/files/spreadsheet'
import { normalizeEmail } from '../../platform/text/email'
import type { Row } from '../read/table'
import { consentTargetOf } from './consent/columns'
import { isSecondEmail, knownHeader, plainHeader } from './headers'
import { isOwnFile } from './sources'
import { CUSTOM, customKeys, FIELDS, isSingle, type Suggestion, type Target } from './targets'

const BY_WORDS = 0.9
const BY_CONTENT = 0.8
const SAYS_FULL = /full|complet|display|contact|nazwisko|soyad|фио/

/** Where each column should go, by its header and, for the email, by the first rows. */
export function suggest(headers: string[], sample: Row[], { fields: defined, stages }: Layout): Suggestion[] {
  if (isOwnFile(headers)) return headers.map((header) => ({ header, field: ownTarget(header), confidence: 1 }))
  const keys = customKeys(headers)
  const fields = headers.map((header) => knownHeader(header)?.field)
  const taken = new Set<Field>()
  const suggestions = headers.map((header, i): Suggestion => {
    if (ERROR_COLUMNS.includes(header)) return { header, field: null, confidence: 1 }
    const own = defined.find(({ key, label }) => [key, label].map(plainHeader).includes(plainHeader(header)))
    const isFirstFor = own && !taken.has(own) && !isSingle(fields[i] ?? null) && taken.add(own)
    if (isFirstFor) return { header, field: CUSTOM + own.key, confidence: 1 }
    const holdsStages = (): boolean => sample.some(({ cells }) => findStage(stages, String(cells[i])))
    if (/^(lifecycle)?stage$/.test(plainHeader(header)) && holdsStages())
      return { header, field: 'stage', confidence: 1 }
    const field = fields[i] === 'name' && !SAYS_FULL.test(plainHeader(header)) ? nameBeside(fields) : fields[i]
    if (field) return { header, field, confidence: 1 }
    const consent = consentTargetOf(headers, i, sample)
    return consent
      ? { header, field: consent, confidence: BY_WORDS }
      : { header, field: CUSTOM + keys[i], confidence: 0 }
  })
  const hasEmail = headers.some((header, i) => fields[i] === 'email' && !isSecondEmail(header))
  const [fullest] = hasEmail ? [] : addressColumns(headers, sample)
  const chosen = suggestions.find(({ header }) => header === fullest)
  if (chosen) Object.assign(chosen, { field: 'email', confidence: BY_CONTENT })
  return suggestions
}

/** The headers of the columns that hold addresses, the fullest first. */
function addressColumns(headers: string[], sample: Row[]): string[] {
  const counted = headers.map((header, i) => ({
    header,
    count: sample.filter(({ cells }) => normalizeEmail(String(cells[i]))).length,
  }))
  const candidates = counted.filter(({ header, count }) => count > 0 && !isSecondEmail(header))
  return candidates.sort((a, b) => b.count - a.count).map(({ header }) => header)
}

/** Where the email column was chosen by its contents from several, a message that says so. */
export function doubtAboutEmail(suggestions: Suggestion[], sample: Row[]): string | undefined {
  if (!suggestions.some(({ confidence }) => confidence === BY_CONTENT)) return undefined
  const [first, second] = addressColumns(
    suggestions.map(({ header }) => header),
    sample,
  )
  return second && `Both "${first}" and "${second}" hold addresses. Confirm with a mapping that sends one to email.`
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
  if (!RESERVED_COLUMNS.includes(name)) {
    return CUSTOM + (name.endsWith(JSON_MARK) ? header.slice(0, -JSON_MARK.length) : header)
  }
  return FIELDS.find((field) => field === name) ?? null
}
