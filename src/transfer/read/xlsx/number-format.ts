// A cell holds a number, and its format says what the number means. This gives the text that a CSV file would have,
// except that a date is ISO, and that nothing is rounded, grouped or shortened to an exponent.
import { DAY_MS } from '../../../platform/schemas'

export type NumberWriter = (stored: string) => string

const [DATE, TIME] = ['yyyy-mm-dd', 'hh:mm:ss']

// The formats that a workbook uses without defining them. From 27 to 36 and from 50 they are East Asian and Thai.
const BUILT_IN: [first: number, last: number, code: string][] = [
  [2, 2, '0.00'],
  [9, 9, '0%'],
  [10, 10, '0.00%'],
  [14, 17, DATE],
  [18, 21, TIME],
  [22, 22, `${DATE} ${TIME}`],
  [27, 31, DATE],
  [32, 35, TIME],
  [36, 36, DATE],
  [45, 45, TIME],
  [46, 46, '[h]:mm:ss'],
  [47, 47, TIME],
  [50, 58, DATE],
  [71, 74, DATE],
  [75, 76, TIME],
  [77, 77, `${DATE} ${TIME}`],
  [81, 81, DATE],
]

// Excel keeps this many digits. Those after them are the noise of binary fractions.
const PRECISION = 15
const DAYS_TO_1970 = 25_569
const DAYS_TO_1904 = 1_462
// Excel counts a 29 February 1900, which never was.
const FALSE_LEAP_DAY = 60

const TOKEN = /"[^"]*"?|\[[^\]]*\]?|[\\_*].|general|am\/pm|a\/p|e[+-]|./gis

export function builtInFormat(id: number): string | undefined {
  return BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2]
}

export function numberWriter(code: string, is1904: boolean): NumberWriter {
  const sections: string[][] = [[]]
  for (const token of code.match(TOKEN) ?? []) {
    if (token === ';') sections.push([])
    else sections.at(-1)?.push(token)
  }
  const choices = sections.map((tokens) => ({ applies: conditionOf(tokens), write: sectionWriter(tokens, is1904) }))
  return (stored) => {
    const value = Number(stored)
    if (!Number.isFinite(value) || stored.trim() === '') return stored
    const plain = /^-?\d+$/.test(stored) ? stored : plainNumber(value)
    return choices.find(({ applies }) => applies(value))?.write(value, plain) ?? plain
  }
}

/** Without an exponent. A whole number keeps all the digits that it has. */
function plainNumber(value: number): string {
  const text = String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(PRECISION)))
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e(.+)$/.exec(text) ?? []
  if (!exponent) return text
  const shift = Number(exponent)
  return sign + (shift > 0 ? (first + rest).padEnd(shift + 1, '0') : `0.${'0'.repeat(-shift - 1)}${first}${rest}`)
}

/** As in `[<=9999999]###-####;(###) ###-####`. */
function conditionOf(tokens: string[]): (value: number) => boolean {
  const [, signs, bound] = tokens.map((token) => /^\[([<>=]+)(-?[\d.]+)\]$/.exec(token)).find(Boolean) ?? []
  if (!signs) return () => true
  return (value) => signs.includes('<=>'.charAt(Math.sign(value - Number(bound)) + 1))
}

/** Undefined stands for the plain number. */
type SectionWriter = (value: number, plain: string) => string | undefined

function sectionWriter(tokens: string[], is1904: boolean): SectionWriter {
  const marks = tokens
    .filter((token) => token.length === 1)
    .join('')
    .toLowerCase()
  if (tokens.some((token) => /^\[(h+|m+|s+)\]$/i.test(token))) return (value) => (value < 0 ? undefined : clock(value))
  const hasTime = /[hs]/.test(marks)
  if (/[dy]/.test(marks) || (marks.includes('m') && !hasTime)) return (value) => dateText(value, is1904, hasTime)
  if (hasTime) return (value) => (value < 1 && value >= 0 ? clock(value) : dateText(value, is1904, true))

  const decimals = /\.(0*)[#?]*%?$/.exec(marks)?.[1]?.length ?? 0
  if (marks.includes('%')) return (value) => `${withDecimals(plainNumber(value * 100), decimals)}%`
  const isMask = !/[,@]|\?\/|^[^.]*\.[^.]*$/.test(marks) && /[0#]/.test(marks)
  if (isMask && !tokens.some((token) => /\p{Sc}(?!-)|^e[+-]$/iu.test(token))) {
    return (_, plain) => (/^\d+$/.test(plain) ? masked(plain, tokens) : undefined)
  }
  return (_, plain) => (/^0\.0+$/.test(marks) ? withDecimals(plain, decimals) : undefined)
}

function withDecimals(plain: string, decimals: number): string {
  const [whole, fraction = ''] = plain.split('.')
  return decimals > fraction.length ? `${whole}.${fraction.padEnd(decimals, '0')}` : plain
}

/** Fills a mask such as `00000` or `000-00-0000` from the right. Its first place takes the digits that are left. */
function masked(digits: string, tokens: string[]): string {
  const first = tokens.findIndex((token) => /^[0#?]$/.test(token))
  let left = digits.length
  const text = tokens.reduceRight((after, token, i) => {
    if (!/^[0#?]$/.test(token)) return token.replace(/^[[_*].*|^\\|^"|"$/gs, '') + after
    const taken = digits.slice(i === first ? 0 : Math.max(0, left - 1), left)
    left -= taken.length
    return (taken || (token === '0' ? '0' : '')) + after
  }, '')
  return text.trim()
}

function clock(days: number): string {
  const seconds = Math.round((days * DAY_MS) / 1000)
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60]
  return parts.map((part) => String(part).padStart(2, '0')).join(':')
}

function dateText(serial: number, is1904: boolean, hasTime: boolean): string | undefined {
  if (!is1904 && Math.floor(serial) === FALSE_LEAP_DAY) return '1900-02-29'
  const isEarly = serial >= 1 && serial < FALSE_LEAP_DAY
  const days = serial - DAYS_TO_1970 + (is1904 ? DAYS_TO_1904 : Number(isEarly))
  const date = new Date(Math.round((days * DAY_MS) / 1000) * 1000)
  const year = date.getUTCFullYear()
  return year >= 1 && year <= 9999 ? date.toISOString().slice(0, hasTime ? 19 : 10) : undefined
}
