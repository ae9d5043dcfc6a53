import type { Field } from '../../book/definitions'
import { convert, type Spelling, SpellingSurvey } from '../../crm/fields/conversion/convert'
import { definedField } from '../mapping/plan'
import type { Check, Subject } from './check'
import { columnReader } from './row-readers'

// No date or number is written longer.
const LONGEST_CELL = 200

/** Decides, for each column of dates or numbers, how to read 01/02/2026 or 1,234. The whole column has a say. */
export function spellingsCheck(
  { layout, analysis, plan, confirmation }: Subject,
  found: Record<number, string[]> = {},
): Check<Record<number, string[]>> {
  const readCell = columnReader(analysis)
  const columns = new Map<number, Examples>()
  for (const { index, target } of plan.columns) {
    const field = definedField(layout, target)
    if (field?.type === 'date' || field?.type === 'number') columns.set(index, new Examples(field, found[index]))
  }
  const usual = (doubtful: string): Spelling | undefined => {
    const files = (analysis.files ?? [analysis]).map(({ detected }) => detected)
    // Where the comma is the decimal mark, programs separate columns by something else.
    if (/^-?\d+\.\d+$/.test(doubtful))
      return files.every(({ delimiter }) => delimiter === ',' || delimiter === null) ? '.' : undefined
    return files.every(({ source }) => source === 'brevo') && /\d+\D\d+\D\d/.test(doubtful) ? 'dmy' : undefined
  }
  const spellingOf = (index: number, header: string): Spelling | undefined => {
    const examples = columns.get(index)
    if (!examples) return undefined
    const { field } = examples
    const survey = new SpellingSurvey(
      header,
      field,
      confirmation[field.type === 'date' ? 'date_order' : 'decimal_mark'],
    )
    for (const cell of examples.cells()) survey.add(cell)
    return survey.result(usual)
  }
  return {
    needsAllRows: columns.size > 0,
    add(rows) {
      for (const [index, examples] of columns) examples.add(rows.map((row) => readCell(row, index)))
    },
    found: () => Object.fromEntries([...columns].map(([index, examples]) => [index, examples.cells()])),
    finish: (draft) => ({
      ...draft,
      columns: draft.columns.map((column) => ({ ...column, spelling: spellingOf(column.index, column.header) })),
    }),
  }
}

/** Of a column's cells, the first for each way in which the two spellings can differ. They decide as all would. */
class Examples {
  private readonly byKind = new Map<string, string>()

  constructor(
    readonly field: Field,
    earlier: string[] = [],
  ) {
    this.add(earlier)
  }

  add(cells: unknown[]): void {
    const spellings: Spelling[] = this.field.type === 'date' ? ['dmy', 'mdy'] : ['.', ',']
    for (const cell of new Set(cells)) {
      if (typeof cell !== 'string' || cell.length > LONGEST_CELL || /^(\d+|\d{4}-\d\d-\d\d)$/.test(cell)) continue
      const [first, second] = spellings.map((spelling) => convert(this.field, cell, spelling))
      const kind = [first === cell, second === cell, first === second].join()
      if (!this.byKind.has(kind)) this.byKind.set(kind, cell)
    }
  }

  cells(): string[] {
    return [...this.byKind.values()]
  }
}
