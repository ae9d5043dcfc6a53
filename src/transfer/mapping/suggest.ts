import type { Field, Layout } from '../../book/definitions'
import { RESERVED_KEYS } from '../../crm/fields/built-in'
import { SIGN_UP_KEY } from '../../crm/fields/keys'
import { ERROR_COLUMNS, JSON_MARK, RESERVED_COLUMNS } from '../../platform/files/spreadsheet'
import { OWN_ID } from '../../platform/files/vcard'
import { parseJson } from '../../platform/text/json'
import type { Row } from '../read/table'
import { isLaterAddressHeader, isOwnAddressHeader, isSomeoneElsesHeader, readAddresses } from './addresses'
import { asText } from './cells'
import { consentTargetOf } from './consent/columns'
import { suggestType } from './field-type'
import { freeName } from './free-name'
import { knownHeader, plainHeader } from './headers'
import { isNumberedPhoneHeader } from './phones'
import { isOwnFile } from './sources'
import { CUSTOM, customKeys, FIELDS, isSingle, type Suggestion, type Target } from './targets'

const BY_WORDS = 0.9
const BY_CONTENT = 0.8
const SAYS_FULL = /full|complet|display|contact|nazwisko|soyad|фио/

/** Where each column should go, by its header and its first rows, and the type of a custom field that is not defined. */
export function suggest(headers: string[], sample: Row[], layout: Layout): Suggestion[] {
  const isOwn = isOwnFile(headers)
  const suggestions = isOwn
    ? headers.map((header) => ({ header, field: ownTarget(header), confidence: 1 }))
    : foreignTargets(headers, sample, layout)
  const taken = [...RESERVED_KEYS, ...layout.fields.map(({ key }) => key)]
  return suggestions.map((suggestion, i) => {
    const { header, field } = suggestion
    if (!field?.startsWith(CUSTOM) || taken.includes(field.slice(CUSTOM.length))) return suggestion
    const isJson = isOwn && header.toLowerCase().endsWith(JSON_MARK)
    const column = sample.flatMap(({ cells, problem }) => (problem ? [] : [cells[i]]))
    return { ...suggestion, ...suggestType(header, isJson ? column.map((cell) => parseJson(String(cell))) : column) }
  })
}

function foreignTargets(headers: string[], sample: Row[], { fields: defined }: Layout): Suggestion[] {
  const keys = customKeys(headers)
  const fields = headers.map((header) => knownHeader(header)?.field)
  const taken = new Set<Field>()
  const suggestions = headers.map((header, i): Suggestion => {
    if (ERROR_COLUMNS.includes(header) || header === OWN_ID) return { header, field: null, confidence: 1 }
    const own = defined.find(({ key, label }) => [key, label].map(plainHeader).includes(plainHeader(header)))
    const isFirstFor = own && !taken.has(own) && !isSingle(fields[i] ?? null) && taken.add(own)
    if (isFirstFor) return { header, field: CUSTOM + own.key, confidence: 1 }
    if (/^(lifecycle)?stage$/.test(plainHeader(header))) return { header, field: 'stage', confidence: 1 }
    const field = fields[i] === 'name' && !SAYS_FULL.test(plainHeader(header)) ? nameBeside(fields) : fields[i]
    if (field) return { header, field, confidence: 1 }
    const byWords = targetByWords(headers, i, sample)
    return { header, field: byWords ?? CUSTOM + keys[i], confidence: byWords ? BY_WORDS : 0 }
  })
  const hasEmail = suggestions.some(({ header, field }) => field === 'email' && !isLaterAddressHeader(header))
  const fullest = hasEmail ? undefined : addressColumns(headers, sample).find((header) => !isSomeoneElsesHeader(header))
  const chosen = suggestions.find(({ header }) => header === fullest)
  if (chosen) Object.assign(chosen, { field: 'email', confidence: BY_CONTENT })
  const created = suggestions.find(({ field }) => field === `${CUSTOM}created_at`)
  if (created)
    created.field =
      CUSTOM + freeName(SIGN_UP_KEY, '_', (key) => suggestions.some(({ field }) => field === CUSTOM + key))
  return suggestions
}

function targetByWords(headers: string[], i: number, sample: Row[]): Target | undefined {
  const header = headers[i] ?? ''
  if (isNumberedPhoneHeader(header)) return 'phone'
  if (!isOwnAddressHeader(header)) return consentTargetOf(headers, i, sample)
  const filled = sample.map(({ cells }) => asText(cells[i] ?? '').trim()).filter(Boolean)
  return filled.length === 0 || filled.some((cell) => cell.includes('@')) ? 'email' : undefined
}

/** The headers of the columns that hold addresses, the fullest first. */
function addressColumns(headers: string[], sample: Row[]): string[] {
  const counted = headers.map((header, i) => ({
    header,
    count: sample.filter(({ cells }) => readAddresses(String(cells[i]).trim()).length > 0).length,
  }))
  const candidates = counted.filter(({ header, count }) => count > 0 && !isLaterAddressHeader(header))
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
