import type { Scope } from '../book/scope'
import type { ImportRow } from '../db/schema'
import type { Download } from '../files/schemas'
import { BOM, csvLine, defuse, ERROR_COLUMNS, escapeExactly } from '../files/spreadsheet'
import { asText } from './mapping/cells'
import { findFailures } from './repository'
import type { Analysis } from './schemas'

/** The failed rows under their own headers, as CSV that can be corrected and uploaded again. */
export function failedRows(scope: Scope, record: ImportRow): Download {
  const { detected, suggestions }: Analysis = JSON.parse(record.analysis)
  const headers = suggestions.map(({ header }) => header)
  // A file that has been here before has the two columns already.
  const kept = <Cell>(cells: Cell[]): Cell[] => cells.filter((_, i) => !ERROR_COLUMNS.includes(headers[i] ?? ''))
  const protect = detected.source === 'tagbook' && detected.format === 'ndjson' ? escapeExactly : defuse
  const textOf = (cell: unknown): string => (cell === null || cell === undefined ? '' : protect(asText(cell)))

  async function* chunks(): AsyncGenerator<Uint8Array> {
    const encoder = new TextEncoder()
    yield encoder.encode(BOM + csvLine([...ERROR_COLUMNS, ...kept(headers).map(defuse)]))
    for (let after: number | undefined = 0; after !== undefined; ) {
      const failures = await findFailures(scope, record.id, after)
      const lines = failures.map(({ line, problem, cells }) =>
        csvLine([String(line), defuse(problem), ...kept(cells).map(textOf)]),
      )
      if (lines.length > 0) yield encoder.encode(lines.join(''))
      after = failures.at(-1)?.line
    }
  }
  return { filename: `${record.filename.replace(/\.\w+$/, '')}-errors.csv`, type: 'text/csv', chunks: chunks() }
}
