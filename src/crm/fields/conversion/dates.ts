import { foldForSearch } from '../../../platform/text/fold'

export type DateOrder = 'dmy' | 'mdy'

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'da', 'nb', 'fi', 'pl', 'cs', 'tr', 'ru', 'uk', 'el']

const TIME = /[\sT,]+\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|gmt|[+-]\d\d:?(\d\d)?)?$/i

// A year of two digits lies at most this far ahead.
const YEARS_AHEAD = 10

let months: Map<string, number> | undefined

function monthNamed(word: string): number | undefined {
  const namesOf = (language: string, month: number): string[] =>
    (['long', 'short'] as const).flatMap((style) =>
      // With a day, some languages decline the month.
      [{}, { day: 'numeric' } as const].flatMap((day) =>
        new Intl.DateTimeFormat(language, { month: style, ...day, timeZone: 'UTC' })
          .formatToParts(Date.UTC(2000, month))
          .flatMap(({ type, value }) => (type === 'month' ? foldForSearch(value).replace('.', '') : [])),
      ),
    )
  months ??= new Map([
    ...LANGUAGES.toReversed().flatMap((language) =>
      Array.from({ length: 12 }, (_, month) =>
        namesOf(language, month).map((name) => [name, month + 1] as const),
      ).flat(),
    ),
    ['sept', 9],
  ])
  return months.get(word)
}

/** The day that the text names, as 2026-01-31. A time after it is dropped. */
export function readDate(text: string, order: DateOrder): string | undefined {
  const parts =
    foldForSearch(text.replace(TIME, ''))
      .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
      .match(/\d+|\p{L}+/gu) ?? []
  const numbers = parts.filter((part) => /^\d/.test(part))
  const [a = '', b = '', c = ''] = numbers
  // The last, since a weekday in front may be spelt like a month.
  const named =
    numbers.length === 2
      ? parts.map(monthNamed).findLast((month, i) => month && !/^\d/.test(parts[i] ?? ''))
      : undefined
  if (named) return a.length === 4 ? dateOf(a, named, b) : dateOf(b, named, a)
  if (numbers.length !== 3 || parts.some((part) => /^[a-z]/.test(part))) return undefined
  if (a.length === 4) return dateOf(a, Number(b), c)
  return order === 'dmy' ? dateOf(c, Number(b), a) : dateOf(c, Number(a), b)
}

// From 1927 to 2099. A smaller number is more likely a year.
const [FIRST_SERIAL, LAST_SERIAL] = [10_000, 73_050]

/** A spreadsheet's count of days, which shows where a cell has lost its format. Its fraction is the time. */
export function readSerial(text: string): string | undefined {
  const days = Number(/^(\d{5})([.,]\d+)?$/.exec(text)?.[1])
  return days >= FIRST_SERIAL && days <= LAST_SERIAL
    ? new Date(Date.UTC(1899, 11, 30 + days)).toISOString().slice(0, 10)
    : undefined
}

const YEARLY =
  /birth|b.?day|\bdob\b|born|anniv|name.?day|geburt|namenstag|naissance|cumple|nacimiento|nascita|compleanno|anivers|nascimento|verjaardag|geboorte|urodzin|f[oø]ds?els|рожден|誕生|生日/i

/** A day without a year, as `--02-03`. Outside a field named for a yearly day, 02/26 may be a month, and is not read. */
export function readYearless(text: string, order: DateOrder, fieldName: string): string | undefined {
  const [, month, day] = /^(?:--|0000-?)(\d\d)-?(\d\d)$/.exec(text) ?? []
  const inLeapYear = (date: string | undefined): string | undefined => date && `-${date.slice(4)}`
  if (month && day) return inLeapYear(dateOf('2000', Number(month), day))
  const hasNoYear = /^(\d\d?[/-]\d\d?|\d\d?\.\d\d?\.|\D*\p{L}\D*\d\d?\D*|\d\d?\D*\p{L}\D*)$/u
  return text.length < 40 && hasNoYear.test(text) && YEARLY.test(fieldName)
    ? inLeapYear(readDate(`${text} 2000`, order))
    : undefined
}

function dateOf(year: string, month: number, day: string): string | undefined {
  if (year.length !== 2 && year.length !== 4) return undefined
  const latest = new Date().getUTCFullYear() + YEARS_AHEAD
  const fullYear = year.length === 4 ? Number(year) : latest - ((latest - Number(year)) % 100)
  const date = new Date(Date.UTC(fullYear, month - 1, Number(day)))
  return date.getUTCMonth() === month - 1 && date.getUTCFullYear() === fullYear
    ? date.toISOString().slice(0, 10)
    : undefined
}
