import type { Scope } from '../book/scope'
import { invalid } from '../errors'
import { HEAD_LINES, PREVIEW_CELL_LENGTH, PREVIEW_ROWS } from '../limits'
import { asText } from './mapping/cells'
import { sourceOf } from './mapping/sources'
import { doubtAboutEmail, suggest } from './mapping/suggest'
import type { Row } from './read/table'
import type { Analysis, UploadQuery } from './schemas'
import { folderOf, writeRows } from './stored-rows'

export type Analysed = { analysis: Analysis; totalRows: number; hasHeader: boolean }

/** Stores a file's rows, in two streams: the encoding is only certain once the whole file has been seen. */
export async function analyse(
  scope: Scope,
  id: string,
  chunks: AsyncIterable<Uint8Array>,
  hints: UploadQuery,
): Promise<Analysed> {
  const { EncodingSurvey, openFile } = await import('./read/file')
  const original = `${folderOf(id)}original`
  const survey = new EncodingSurvey()
  await scope.files.write(original, survey.watch(chunks))

  const encoding = hints.encoding ? { name: hints.encoding, isDamaged: true } : survey.result()
  const { reader, rows } = await openFile((await scope.files.read(original)).body, encoding, hints)
  const sample: Row[] = []
  let totalRows = 0
  async function* counted(): AsyncGenerator<Row[]> {
    for await (const block of rows) {
      sample.push(...block.slice(0, HEAD_LINES - sample.length))
      totalRows += block.length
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
  const suggestions = suggest(headers, sample)
  const doubt = doubtAboutEmail(suggestions, sample)
  if (doubt && hints.start) throw invalid({ path: 'start', message: `${doubt} For that, upload without start=true` })
  const analysis = {
    detected: { format, encoding: encoding.name, delimiter, source: sourceOf(headers) },
    warnings: [encoding.warning ?? [], reader.warnings, doubt ?? []].flat(),
    suggestions,
    previewRows: sample.slice(0, PREVIEW_ROWS).map(({ cells }) => headers.map((_, i) => shown(cells[i]))),
  }
  return { analysis, totalRows, hasHeader }
}
