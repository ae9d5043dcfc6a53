// The request's share of reading an upload. A small one is read to its end, and a large one is left to its job.

import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { only } from '../../platform/db/sql'
import { invalid } from '../../platform/errors'
import { namesRefusal } from '../mapping/consent/headers'
import type { Suggestion } from '../mapping/targets'
import type { Row, Warning } from '../read/table'
import type { StoredUpload } from '../read/upload'
import { type Places, placeColumns, type Seating, seated } from './columns'
import { type Look, type Looks, lookAtFiles } from './first-look'
import { PREVIEW_ROWS } from './limits'
import { beginReading, inFile, type Reading } from './reading'
import { findOrigin, withOrigin } from './retry'
import type { Analysis, UploadQuery } from './schemas'
import { checkRowCount, workFolderOf, writeRows } from './stored-rows'

/** With `reading`, the job has yet to store the rows, and `totalRows` is an estimate. */
export type Analysed = { analysis: Analysis; totalRows: number; hasHeader: boolean; reading: Reading | undefined }

type Seated = Look & { seating: Seating }

// Mailchimp's export has a file for each status, as in `unsubscribed_members_export_1a2b.csv`.
const OPTED_OUT_NAME = /(^|\/)(unsubscribed|cleaned)([^a-z/][^/]*)?$/i

const isOptedOut = ({ name }: Look): boolean => OPTED_OUT_NAME.test(name ?? '')

export async function analyse(
  scope: Scope,
  id: string,
  chunks: AsyncIterable<Uint8Array>,
  hints: UploadQuery,
): Promise<Analysed> {
  const { storeUpload } = await import('../read/upload')
  const upload = await storeUpload(scope.files, workFolderOf(id), chunks, hints)
  const { looks, problems } = await lookAtFiles(upload, await layoutOf(scope))
  if (hints.sheet !== undefined && !looks.some(({ workbook }) => workbook)) {
    throw invalid({ path: 'sheet', message: 'The file is no workbook' })
  }
  const origin = await findOrigin(scope, looks)
  const doubt = !origin && looks.find((look) => look.doubt)?.doubt
  if (doubt && hints.start) throw invalid({ path: 'start', message: doubt })

  // Opt-outs come first, so that they hold even where known contacts are skipped, or the import is cancelled.
  const { columns, files } = seat(looks.toSorted((a, b) => Number(isOptedOut(b)) - Number(isOptedOut(a))))
  const totalRows = files.reduce((sum, { rows }) => sum + rows, 0)
  checkRowCount(totalRows)
  const result = {
    analysis: withOrigin(describe(upload, problems, columns, files), origin),
    totalRows,
    hasHeader: files.every(({ hasHeader }) => hasHeader),
  }
  if (!files.every(({ isWhole }) => isWhole)) return { ...result, reading: await beginReading(scope, id, files) }

  async function* rows(): AsyncGenerator<Row[]> {
    for (const { source, seating } of files) {
      const { reader, rows: blocks } = await upload.open(source)
      for await (const block of blocks) yield seated(block, reader.headers, seating)
    }
  }
  await writeRows(scope, id, rows())
  await scope.files.deleteAll(workFolderOf(id))
  return { ...result, reading: undefined }
}

/** For a name that sounds like a list of opt-outs, where that has no effect. */
function aboutName(name: string | undefined): Warning[] {
  if (!namesRefusal(name ?? '')) return []
  const message = `The name "${name}" suggests people who refuse mail, but it unsubscribes no one. If they all do, import the file as a suppression list first.`
  return [{ code: 'opt_out_name', message }]
}

export function withNameWarning(analysis: Analysis, filename: string): Analysis {
  return { ...analysis, warnings: [...analysis.warnings, ...aboutName(filename)] }
}

function seat(looks: Look[]): { columns: Suggestion[]; files: Seated[] } {
  const columns: Suggestion[] = []
  const files = looks.map((look, i): Seated => {
    const places: Places = []
    placeColumns(columns, places, look.suggestions)
    return { ...look, seating: { places, file: look.name === undefined ? undefined : i } }
  })
  const optedOut = files.filter(isOptedOut)
  if (optedOut.length > 0) {
    // A known header, so that it also works in a file of failed rows. A star does not change what it means.
    let header = 'Opted out'
    while (columns.some((column) => column.header === header)) header += '*'
    const optOut = columns.push({ header, field: 'is_unsubscribed', confidence: 1 }) - 1
    for (const { seating } of optedOut) seating.optOut = optOut
  }
  return { columns, files }
}

function describe(
  { members }: StoredUpload,
  problems: Looks['problems'],
  columns: Suggestion[],
  files: Seated[],
): Analysis {
  const { detected, commasInNames, name: firstName } = only(files)
  const { workbook } = files.find((file) => file.workbook) ?? {}
  const firstRows = files.flatMap(({ firstRows, suggestions, seating }) =>
    seated(
      firstRows,
      suggestions.map(({ header }) => header),
      seating,
    ),
  )
  const warnings: Warning[] = [
    ...files.flatMap(({ name, warnings }) => warnings.map((warning) => inFile(name, warning))),
    ...files.filter(isOptedOut).map(({ name }) => ({
      code: 'opted_out_file',
      message: `Everyone in "${name}" is unsubscribed, because of that file's name.`,
    })),
    ...files.flatMap((file) => (isOptedOut(file) ? [] : aboutName(file.name))),
    ...[...problems].map(([{ name }, problem]) => ({
      code: 'file_skipped',
      message: `"${name}" is not imported. ${problem}`,
    })),
  ]
  return {
    detected,
    warnings,
    suggestions: columns,
    commasInNames,
    previewRows: firstRows.slice(0, PREVIEW_ROWS).map(({ cells }) => columns.map((_, i) => String(cells[i] ?? ''))),
    ...(workbook && {
      sheet: workbook.chosen,
      sheets: workbook.sheets.map(({ name, isHidden, hasData }) => ({ name, is_hidden: isHidden, has_data: hasData })),
    }),
    ...(firstName !== undefined && {
      members: members.map((member) => ({
        name: member.name ?? '',
        is_read: member.isWanted && !problems.has(member),
      })),
      files: files.map(({ name = '', detected, commasInNames, seating }) => ({
        name,
        detected,
        places: seating.places,
        commasInNames: commasInNames.flatMap((i) => seating.places[i]?.[1] ?? []),
      })),
    }),
  }
}
