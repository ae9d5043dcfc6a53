import type { Scope } from '../../book/scope'
import type { Download } from '../../platform/files/schemas'
import { BOM, csvLine, defuse, ERROR_COLUMNS, escapeExactly } from '../../platform/files/spreadsheet'
import { asText } from '../mapping/cells'
import { aboutFile } from './reading'
import { findFailures } from './repository'
import type { Analysis } from './schemas'
import { placeOf, readRows } from './stored-rows'
import type { ImportFailuresRow, ImportRow } from './tables'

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
    for await (const failed of failuresByChunk(scope, record)) {
      const rows = failed.map(({ line, reason, cells }) =>
        csvLine([String(line), defuse(reason), ...kept(cells).map(textOf)]),
      )
      yield encoder.encode(rows.join(''))
    }
  }
  return {
    filename: `${record.filename.replace(/(\.\w+)?\.gz$|\.\w+$/, '')}-errors.csv`,
    type: 'text/csv',
    chunks: chunks(),
  }
}

export type FailedRow = { line: number; reason: string; cells: unknown[] }

export async function firstFailedRows(scope: Scope, record: ImportRow, most: number): Promise<FailedRow[]> {
  const rows: FailedRow[] = []
  for await (const failed of failuresByChunk(scope, record))
    if (rows.push(...failed.slice(0, most - rows.length)) >= most) break
  return rows
}

async function* failuresByChunk(scope: Scope, record: ImportRow): AsyncGenerator<FailedRow[]> {
  const { files }: Analysis = JSON.parse(record.analysis)
  for await (const { position, bytes, lines } of chunksWithFailures(scope, record.id)) {
    const failed: [problem: string, lines: number[]][] = JSON.parse(lines)
    const problems = new Map(failed.flatMap(([problem, lines]) => lines.map((line) => [line, problem])))
    yield (await readRows(scope, record.id, position, bytes)).flatMap((row) => {
      const problem = problems.get(placeOf(row))
      if (!problem) return []
      return {
        line: row.line,
        reason: aboutFile(files?.[row.file ?? 0]?.name, problem),
        cells: row.cells,
      }
    })
  }
}

async function* chunksWithFailures(scope: Scope, id: string): AsyncGenerator<ImportFailuresRow> {
  for (let from: number | undefined = 0; from !== undefined; ) {
    const chunks = await findFailures(scope, id, from)
    yield* chunks
    const last = chunks.at(-1)
    from = last && last.position + last.bytes
  }
}
