// What a spreadsheet makes of a value that it takes for a number or a formula.
import type { FieldType } from '../../book/definitions'

const EXPONENT = /^\+?(\d)(?:[.,](\d+))?E\+(\d{1,3})$/i
// #NAME? in any language, and the commonest of the others. A hashtag can look like the rest, but a phone cannot.
const FAILED_FORMULA = /^(#(¿?\p{Lu}+\?|VALUE!|REF!|NUM!|DIV\/0!|ERROR!|WERT!|VALEUR!)|#{4,}|Err:5\d\d)$/u
const FAILED_PHONE = /^#\S+!$/

// A spreadsheet shows a number of 12 digits or more with an exponent, and with up to five decimals.
const LONG_EXPONENT = 11
const ROUNDED_DECIMALS = 4

/** The value as it was before a spreadsheet had it, or undefined where that is lost. `type` is that of its field. */
export function undamaged(text: string, type: FieldType | 'phone'): string | undefined {
  if (FAILED_FORMULA.test(text) || (type === 'phone' && FAILED_PHONE.test(text))) return undefined
  const [, first, decimals = '', exponent] = EXPONENT.exec(text) ?? []
  if (exponent === undefined) {
    if (type !== 'phone') return text
    // +1-202-555-0143 is a subtraction, and a table library writes a column of digits with .0.
    return /^-\d+$/.test(text) ? undefined : text.replace(/^(\+?\d{6,})\.0$/, '$1')
  }
  if (type !== 'phone' && Number(exponent) < LONG_EXPONENT) return text
  if (decimals.length === Number(exponent)) return first + decimals
  return type === 'number' && decimals.length < ROUNDED_DECIMALS ? text : undefined
}
