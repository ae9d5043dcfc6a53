import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { invalid, TagbookError } from '../../platform/errors'
import { HEAD_LINES, MAX_ROW_LENGTH, PREVIEW_CELL_LENGTH } from '../limits'
import { asText, hasCommasInNames } from '../mapping/cells'
import { sourceOf } from '../mapping/sources'
import { doubtAboutEmail, suggest } from '../mapping/suggest'
import { warningsAbout } from '../mapping/warnings'
import type { Row } from '../read/table'
import { MAX_FILE_ROWS, PREVIEW_ROWS } from './limits'
import { importRecords } from './repository'
import type { Analysis, UploadQuery } from './schemas'
import { writeRows } from './stored-rows'

export type Analysed = { analysis: Analysis; totalRows: number; hasHeader: boolean }

/** Stores a file's rows, in two streams: the encoding is only certain once the whole file has been seen. */
export async function analyse(
  scope: Scope,
  id: string,
  chunks: AsyncIterable<Uint8Array>,
  hints: UploadQuery,
): Promise<Analysed> {
  const { EncodingSurvey, openFile } = await import('../read/file')
  const original = `${importRecords.folderOf(id)}original`
  const survey = new EncodingSurvey()
  await scope.files.write(original, survey.watch(chunks))

  const encoding = hints.encoding ? { name: hints.encoding, isDamaged: true } : survey.result()
  const { reader, rows } = await openFile((await scope.files.read(original)).body, encoding, hints)
  const sample: Row[] = []
  let [totalRows, sampledLength] = [0, 0]
  async function* counted(): AsyncGenerator<Row[]> {
    for await (const block of rows) {
      for (const row of block) {
        if (sample.length === HEAD_LINES || sampledLength > PREVIEW_ROWS * MAX_ROW_LENGTH) break
        sample.push(row)
        sampledLength += JSON.stringify(row.cells).length
      }
      totalRows += block.length
      if (totalRows > MAX_FILE_ROWS) {
        throw new TagbookError(
          'PAYLOAD_TOO_LARGE',
          `A file can have ${MAX_FILE_ROWS} rows. Split it, and import each part.`,
        )
      }
      yield block
    }
  }
  await writeRows(scope, id, counted())
  await scope.files.deleteAll(original)

  const { format, delimiter, headers, hasHeader } = reader
  const shown = (cell: unknown): string =>
    asText(cell ?? '')
      .slice(0, PREVIEW_CELL_LENGTH)
      .toWellFormed()
  const layout = await layoutOf(scope)
  const suggestions = suggest(headers, sample, layout)
  const doubt = doubtAboutEmail(suggestions, sample)
  if (doubt && hints.start) throw invalid({ path: 'start', message: `${doubt} For that, upload without start=true` })
  const analysis = {
    detected: { format, encoding: encoding.name, delimiter, source: sourceOf(headers) },
    warnings: [encoding.warning ?? [], reader.warnings, warningsAbout({ format, suggestions, sample, layout })].flat(),
    suggestions,
    commasInNames: headers.flatMap((_, i) => (hasCommasInNames(sample.map(({ cells }) => cells[i])) ? i : [])),
    previewRows: sample.slice(0, PREVIEW_ROWS).map(({ cells }) => headers.map((_, i) => shown(cells[i]))),
  }
  return { analysis, totalRows, hasHeader }
}
