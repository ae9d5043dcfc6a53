import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { type Spelling, SpellingSurvey } from '../../crm/fields/conversion/convert'
import { cellReader } from '../mapping/cells'
import { type Column, definedField, type Plan } from '../mapping/plan'
import type { Analysis, Confirmation } from './schemas'
import { allRows } from './stored-rows'

/** Decides, for each column of dates or numbers, how to read 01/02/2026 or 1,234. The whole column has a say. */
export async function withSpellings(
  scope: Scope,
  file: { id: string; totalRows: number; analysis: Analysis },
  plan: Plan,
  { date_order, decimal_mark }: Partial<Confirmation>,
): Promise<Column[]> {
  const { detected } = file.analysis
  const layout = await layoutOf(scope)
  const surveys = new Map<Column, SpellingSurvey>()
  for (const column of plan.columns) {
    const field = definedField(layout, column.target)
    if (field?.type !== 'date' && field?.type !== 'number') continue
    surveys.set(column, new SpellingSurvey(column.header, field, field.type === 'date' ? date_order : decimal_mark))
  }
  const readCell = cellReader(detected)
  for await (const rows of allRows(scope, file.id, surveys.size > 0 ? file.totalRows : 0)) {
    for (const [{ index }, survey] of surveys) for (const { cells } of rows) survey.add(readCell(cells[index]))
  }
  const usual = (doubtful: string): Spelling | undefined => {
    // Where the comma is the decimal mark, programs separate columns by something else.
    if (/^-?\d+\.\d+$/.test(doubtful))
      return detected.delimiter === ',' || detected.delimiter === null ? '.' : undefined
    return detected.source === 'brevo' && /\d+\D\d+\D\d/.test(doubtful) ? 'dmy' : undefined
  }
  return plan.columns.map((column) => ({ ...column, spelling: surveys.get(column)?.result(usual) }))
}
