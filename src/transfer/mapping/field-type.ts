// The type of field that would take every sampled value of a column.
import type { FieldType } from '../../book/definitions'
import { convert } from '../../crm/fields/conversion/convert'
import { GOOGLE_JOIN, SEPARATORS, splitList } from '../../crm/fields/conversion/lists'
import { storedValue } from '../../crm/fields/values'
import { foldCase } from '../../platform/text/fold'
import { parseJson } from '../../platform/text/json'
import { asText } from './cells'
import { plainHeader, wordsIn } from './headers'
import { MAX_SUGGESTED_OPTION_LENGTH, MAX_SUGGESTED_OPTIONS } from './limits'

export type SuggestedType = { type: FieldType; options?: string[] }

// Their digits are a name, and no amount.
const CODE =
  /\b(ids?|zip|zipcode|post(al)? ?code|plz|cp|cap|cep|code|pin|iban|ssn|phone|tel|fax|mobile|nr|no|number)\b(?! of)|nummer\b/
const COUNT = /\b(count|total|number|amount|score|rating|qty|quantity|opens|clicks|orders|visits|children|anzahl)\b/
// Ontario is ON, and Norway NO.
const PLACE = /\b(state|province|region|country|land|pays|pais|language|lang|locale)\b/
const DAY = /date|datum|fecha|\b(at|on|since|joined|born|dob|day)\b|birthday|geburtstag|naissance|anniversar/

const SIGN_UP =
  /^(date|time)?(created?|creation|added|joined|registered|registration|signedup|signup|subscribed|subscription|optin|membersince|angemeldet|anmelde|erstellt|eintritts|dinscription|fechadealta|fechaderegistro)(at|on|date|time|am|datum)?$/

/** `created_at`, `Date added`, `OPTIN_TIME` and their like. */
export function isSignUpHeader(header: string): boolean {
  return SIGN_UP.test(plainHeader(header))
}

/** Undefined for a column that is empty, or holds objects. */
export function suggestType(header: string, cells: unknown[]): SuggestedType | undefined {
  const values = cells
    .map((cell) => (typeof cell === 'string' ? cell.trim() : cell))
    .filter((cell) => cell !== undefined && cell !== null && cell !== '')
  if (values.length === 0) return isSignUpHeader(header) ? { type: 'date' } : undefined
  if (values.flat().some((value) => typeof value === 'object')) return undefined
  const [words, texts] = [wordsIn(header).join(' '), [...new Set(values.map(asText))]]
  const all = (form: RegExp): boolean => texts.every((text) => form.test(text))
  const areAll = (type: FieldType, spellings: Parameters<typeof convert>[2][] = [undefined]): boolean => {
    const field = { key: header, label: header, type, options: [] }
    return spellings.some((by) => texts.every((text) => storedValue(field, convert(field, text, by)) !== undefined))
  }
  const isDigits = all(/^\d+([.,]\d+)?$/)
  if (!PLACE.test(words) && !(isDigits && (COUNT.test(words) || CODE.test(words))) && areAll('boolean'))
    return { type: 'boolean' }
  const isDay = DAY.test(words) || isSignUpHeader(header)
  if ((isDay || !(isDigits || CODE.test(words))) && areAll('date', ['dmy', 'mdy'])) return { type: 'date' }
  const isCode = CODE.test(words) || texts.some((text) => /^(0\d|\+\d{6}|\d{12,}$)/.test(text))
  if (areAll('number', ['.', ','])) return { type: isCode ? 'text' : 'number' }
  if (areAll('email')) return { type: 'email' }
  if (all(/^(https?:\/\/|www\.)/i) && areAll('url')) return { type: 'url' }
  return (isCode ? undefined : asChoice(values)) ?? { type: 'text' }
}

/** A few short names, which come again and again. */
function asChoice(values: unknown[]): SuggestedType | undefined {
  const lists = values.map(namesIn)
  const isList = values.some((value) => Array.isArray(value) || hasSeparator(asText(value))) || areShuffled(lists)
  const names = isList ? lists.flat() : values.map(asText)
  const options = [...new Map(names.toReversed().map((name) => [foldCase(name), name])).values()].sort()
  const areFew = options.length > 0 && options.length <= Math.min(MAX_SUGGESTED_OPTIONS, names.length / 2)
  const areShort = options.every((name) => name.length <= MAX_SUGGESTED_OPTION_LENGTH && /^\P{C}+$/u.test(name))
  return areFew && areShort ? { type: isList ? 'multi_select' : 'select', options } : undefined
}

function hasSeparator(text: string): boolean {
  return text.startsWith('["') || [GOOGLE_JOIN, ...SEPARATORS].some((mark) => text.includes(mark))
}

function namesIn(value: unknown): string[] {
  const [text, list] = [asText(value), Array.isArray(value) ? value : parseJson(asText(value))]
  const names = Array.isArray(list)
    ? list.map(asText)
    : splitList(text, text.includes(GOOGLE_JOIN) ? GOOGLE_JOIN : undefined)
  return names.map((name) => name.trim())
}

/** In a list, a name comes first in one cell and later in another. The FR of `Paris, FR` never does. */
function areShuffled(lists: string[][]): boolean {
  const firsts = new Set(lists.map(([first]) => first))
  return lists.some(([, ...later]) => later.some((name) => firsts.has(name)))
}
