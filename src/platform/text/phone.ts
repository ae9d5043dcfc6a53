// The ways in which one phone number can be written, by libphonenumber's rules. A number is stored as it was typed, and
// its country is often unknown. So one without a country code matches the same national number in any country.
import { getCountries, getCountryCallingCode, Metadata, parsePhoneNumberFromString } from 'libphonenumber-js/min'

const [FEWEST_DIGITS, MOST_DIGITS] = [6, 17]
// Below this, a country code without its + cannot be told from the start of a national number.
const FEWEST_DIGITS_WITH_BARE_CODE = 11

type Replacements = [from: string, to: string][]

/** What people and phones put between digits, the marks of writing direction included. */
export const BETWEEN_DIGITS: Replacements = ['(0)', ...' -()./\u00a0\u202f\u2011\u2013\u202a\u202d\u202c'].map(
  (mark) => [mark, ''],
)

/** After those, and with `^` in front, these make a number's key: 00 is a +, and the 0 of a national call is dropped. */
export const KEY_START: Replacements = [
  ['^00', '^+'],
  ['^0', '^'],
]

const replaced = (text: string, pairs: Replacements): string =>
  pairs.reduce((result, [from, to]) => result.replaceAll(from, to), text)

/** Without anything between its digits. */
export const dialled = (text: string): string => replaced(text, BETWEEN_DIGITS)

export const phoneKey = (text: string): string => replaced(`^${dialled(text)}`, KEY_START)

export function isWholeNumber(text: string): boolean {
  const digits = /^\+?(\d+)$/.exec(dialled(text))?.[1]?.length ?? 0
  return digits >= FEWEST_DIGITS && digits <= MOST_DIGITS
}

type Country = ReturnType<typeof getCountries>[number]
/** `trunk` is dialled before a national number. Where `isIrregular`, more changes than that, as in Argentina. */
type Plan = { country: Country; code: string; trunk: string; lengths: number[]; isIrregular: boolean }
type FullPlan = { nationalPrefix(): string | 0; nationalPrefixTransformRule(): string | 0; possibleLengths(): number[] }

let known: { plans: Plan[]; codes: Set<string> } | undefined

function numbering(): NonNullable<typeof known> {
  if (known) return known
  const metadata = new Metadata()
  const plans = getCountries().map((country): Plan => {
    metadata.selectNumberingPlan(country)
    // The library's types leave out the plan's prefix and rule.
    const plan = metadata.numberingPlan as unknown as FullPlan
    const [code, trunk] = [getCountryCallingCode(country), plan.nationalPrefix() || '']
    const isIrregular = trunk === '0' && Boolean(plan.nationalPrefixTransformRule())
    return { country, code, trunk, lengths: plan.possibleLengths(), isIrregular }
  })
  known = { plans, codes: new Set(plans.map(({ code }) => code)) }
  return known
}

/** `national` is the number without its country's code and trunk prefix. */
export type Reading = { code: string; national: string }

/** `atHome` is how its own country dials it. */
export type International = Reading & { trunk: string; atHome: string }

/** Undefined unless the number names its country. */
export function readInternational(text: string): International | undefined {
  const digits = dialled(text)
  const isMarked = /^(\+|00)/.test(digits)
  if (!isMarked && digits.length < FEWEST_DIGITS_WITH_BARE_CODE) return undefined
  const number = parsePhoneNumberFromString(`+${digits.replace(/^(\+|00|011)/, '')}`)
  if (!number || !(isMarked ? number.isPossible() : number.isValid())) return undefined
  const { countryCallingCode: code, nationalNumber: national } = number
  const trunk = numbering().plans.find((plan) => plan.code === code)?.trunk ?? ''
  return { code, national, trunk, atHome: dialled(number.formatNational()) }
}

/** What a number without a country code could be, in each country where it is possible. */
export function readNational(text: string): Reading[] {
  const digits = dialled(text.replace(/^\s*\(0\)/, '0'))
  if (/^(\+|00)/.test(digits)) return []
  return numbering().plans.flatMap(({ country, code, trunk, lengths, isIrregular }) => {
    const readings = [
      ...(trunk && digits.startsWith(trunk) ? [digits.slice(trunk.length)] : []),
      // Only where there is no trunk prefix, as in Italy, can a national number start with 0.
      ...(!trunk || !digits.startsWith('0') ? [digits] : []),
      ...(isIrregular && digits.startsWith(trunk)
        ? [parsePhoneNumberFromString(digits, country)?.nationalNumber ?? '']
        : []),
    ]
    return readings.filter(({ length }) => lengths.includes(length)).map((national) => ({ code, national }))
  })
}

/** The keys of all the spellings of a whole number. */
export function keysOfPhone(text: string): Set<string> {
  const international = readInternational(text)
  const keys = new Set([phoneKey(text)])
  for (const { code, national } of [...(international ? [international] : []), ...readNational(text)]) {
    keys.add(`^+${code}${national}`)
    if (code.length + national.length >= FEWEST_DIGITS_WITH_BARE_CODE) keys.add(`^${code}${national}`)
  }
  if (!international) return keys
  const { code, national, trunk, atHome } = international
  for (const spelling of [`011${code}${national}`, `+${code}${trunk}${national}`, national, trunk + national, atHome])
    keys.add(phoneKey(spelling))
  return keys
}

export function isSamePhone(a: string, b: string): boolean {
  if (phoneKey(a) === phoneKey(b)) return true
  // The one that names its country has few spellings, and the other has one for each country.
  const [named, other] = readInternational(a) ? [a, b] : [b, a]
  if (!isWholeNumber(named) || !readInternational(named)) return false
  return (
    keysOfPhone(named).has(phoneKey(other)) ||
    (!/^\^\+/.test(phoneKey(named)) && keysOfPhone(other).has(phoneKey(named)))
  )
}

const ENDING_DIGITS = 8

/** Equal for all spellings of a number, and for few other numbers. It parses nothing, so a million take a moment. */
export function phoneEnding(text: string): string {
  const [all, plus] = [text.replace(/\D/g, '').replace(/^00/, ''), /^\W*(\+|00)/.test(text)]
  const codeLength = plus ? ([1, 2, 3].find((length) => numbering().codes.has(all.slice(0, length))) ?? 0) : 0
  return all.slice(codeLength).replace(/^0+/, '').slice(-ENDING_DIGITS)
}
