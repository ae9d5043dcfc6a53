export type DecimalMark = '.' | ','

/** Without a currency sign, or spaces or apostrophes between groups of digits. `(20)` and `20-` become `-20`. */
function bare(text: string): string {
  return text
    .trim()
    .replace(/[！-～]/g, (fullWidth) => fullWidth.normalize('NFKC'))
    .replace('−', '-')
    .replace(/^\((.+)\)$|^(.+)-$/, '-$1$2')
    .replace(/^([+-]?)\s*\p{Sc}\s*|\s*\p{Sc}$/u, '$1')
    .replace(/(?<=^[+-]?\d{1,3}(?:[\s'’]\d{3})*)[\s'’](?=\d{3}(?!\d))/g, '')
    .replace(/^\+/, '')
}

function spelling(mark: DecimalMark, group: DecimalMark): { group: DecimalMark; form: RegExp } {
  // Groups of two are Indian.
  const grouped = `[1-9]\\d{0,2}(?:[${group}]\\d{3})+|[1-9]\\d?(?:[${group}]\\d{2})+[${group}]\\d{3}`
  return { group, form: new RegExp(`^-?(?=.*\\d)(?:\\d*|${grouped})(?:[${mark}]\\d+)?(?:e[+-]?\\d+)?$`, 'i') }
}

const SPELLINGS = { '.': spelling('.', ','), ',': spelling(',', '.') }

/** Undefined unless the text is a number with this mark, and with the other one only between groups of digits. */
export function readNumber(text: string, mark: DecimalMark): number | undefined {
  const { group, form } = SPELLINGS[mark]
  const digits = bare(text)
  const value = form.test(digits) ? Number(digits.replaceAll(group, '').replace(mark, '.')) : Number.NaN
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : undefined
}
