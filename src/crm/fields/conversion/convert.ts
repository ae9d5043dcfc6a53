// Turns a cell into a value of a defined field's type.

import type { Field } from '../../../book/definitions'
import { advised, invalid } from '../../../platform/errors'
import { foldCase } from '../../../platform/text/fold'
import { parseJson } from '../../../platform/text/json'
import { storedValue } from '../values'
import { type DateOrder, readDate, readSerial, readYearless } from './dates'
import { GOOGLE_JOIN, splitList } from './lists'
import { type DecimalMark, readNumber } from './numbers'
import { asText } from './text'
import { yesOrNo } from './yes-no'

/** How a column spells its dates or numbers. */
export type Spelling = DateOrder | DecimalMark

type Typed = Pick<Field, 'key' | 'label' | 'type' | 'options'>

/** A cell that cannot be converted is returned as it is, and fails its row where the contact is checked. */
export function convert(field: Typed, cell: unknown, spelling: Spelling | undefined): unknown {
  if (storedValue(field, cell) !== undefined) return cell
  const text = asText(cell)
  const option = (name: unknown): unknown =>
    field.options.find((each) => foldCase(each) === foldCase(asText(name).trim())) ?? name
  switch (field.type) {
    case 'number':
    case 'date': {
      const readings = readingsOf(field, text).filter(
        ([each, value]) => value !== undefined && each === (spelling ?? each),
      )
      return new Set(readings.map(([, value]) => value)).size === 1 ? readings[0]?.[1] : cell
    }
    case 'boolean':
      return yesOrNo(cell) ?? cell
    case 'url':
      return /^[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)*\.\p{L}{2,}(\/\S*)?$/u.test(text) ? `https://${text}` : cell
    case 'select':
      return option(text)
    case 'multi_select': {
      const list = parseJson(text)
      if (Array.isArray(list)) return list.map(option)
      return field.options.includes(String(option(text)))
        ? [option(text)]
        : splitList(text, text.includes(GOOGLE_JOIN) ? GOOGLE_JOIN : undefined).map(option)
    }
    default:
      return text
  }
}

function readingsOf({ type, key, label }: Typed, text: string): [Spelling, unknown][] {
  return type === 'date'
    ? (['dmy', 'mdy'] as const).map((order) => [
        order,
        readDate(text, order) ?? readSerial(text) ?? readYearless(text, order, `${key} ${label}`),
      ])
    : (['.', ','] as const).map((mark) => [mark, readNumber(text, mark)])
}

type Usual = (doubtful: string) => Spelling | undefined

/** Finds out from a column's cells how it spells dates or numbers. */
export class SpellingSurvey {
  /** For each spelling, a cell that can only be read in it. */
  private readonly proofs = new Map<Spelling, string>()
  private doubtful: string | undefined

  constructor(
    private readonly header: string,
    private readonly field: Typed,
    /** Counts where no cell decides, or cells disagree. */
    private readonly told: Spelling | undefined,
  ) {}

  add(cell: unknown): void {
    if (typeof cell !== 'string' || /^(\D*|\d+|\d{4}-\d\d-\d\d)$/.test(cell)) return
    const [first, second] = readingsOf(this.field, cell).filter(([, value]) => value !== undefined)
    if (first && !second && !this.proofs.has(first[0])) this.proofs.set(first[0], cell)
    if (first && second && first[1] !== second[1]) this.doubtful ??= cell
  }

  /** `usual` is what the file's kind suggests, and counts only where no cell decides. */
  finding(usual: Usual): { spelling?: Spelling | undefined; ambiguity?: string | undefined } {
    const [proved, other] = [...this.proofs]
    if (this.doubtful === undefined) return {}
    const spelling = other ? this.told : (proved?.[0] ?? this.told ?? usual(this.doubtful))
    if (spelling) return { spelling }
    const readings = readingsOf(this.field, this.doubtful)
      .map(([, value]) => value)
      .join(' or ')
    const evidence = other ? `the column has both "${proved?.[1]}" and "${other[1]}"` : 'no other cell decides'
    return { ambiguity: `In the column "${this.header}", "${this.doubtful}" can be ${readings}, and ${evidence}.` }
  }

  /** For an import, which is refused where the spelling stays open. */
  result(usual: Usual): Spelling | undefined {
    const { spelling, ambiguity } = this.finding(usual)
    if (!ambiguity) return spelling
    const [path, choices] =
      this.field.type === 'date' ? ['date_order', '"dmy" or "mdy"'] : ['decimal_mark', '"." or ","']
    const advice = `Confirm with ${path}: ${choices}, after an upload without start=true`
    throw invalid({ path, ...advised('ambiguous_spelling', ambiguity, advice) })
  }
}
