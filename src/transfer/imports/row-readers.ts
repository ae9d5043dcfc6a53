// The files of one archive can differ in format and in the product that wrote them, so each row is read as its own
// file needs.

import type { Layout } from '../../book/definitions'
import type { UpsertOptions } from '../../crm/contacts/bulk/upsert'
import { cellReader } from '../mapping/cells'
import { watchedAs } from '../mapping/consent/columns'
import { contactReader } from '../mapping/contact'
import type { Plan } from '../mapping/plan'
import type { SurveyState } from '../mapping/survey'
import { RowSurvey } from '../mapping/survey'
import type { Row } from '../read/table'
import type { Places } from './columns'
import type { Analysis } from './schemas'

function byFile<Reader>(
  analysis: Analysis,
  make: (analysis: Analysis & { places?: Places }) => Reader,
): (row: Row) => Reader {
  const readers: Reader[] = []
  return ({ file = 0 }) => {
    readers[file] ??= make({ ...analysis, ...analysis.files?.[file] })
    return readers[file]
  }
}

export function rowReader(analysis: Analysis, plan: Plan, layout: Layout): ReturnType<typeof contactReader> {
  const readerOf = byFile(analysis, (file) =>
    contactReader(file, file.places ? planFor(file.places, analysis, plan) : plan, layout),
  )
  return (row) => readerOf(row)(row)
}

/** The same, which also gathers warnings: in a survey for each file, which goes on from its `findings`. */
export function rowSurveys(
  analysis: Analysis,
  plan: Plan,
  layout: Layout,
  findings: Record<number, SurveyState['findings']>,
): { read: ReturnType<typeof contactReader>; all: () => [file: number, survey: RowSurvey][] } {
  const surveys = new Map<number, RowSurvey>()
  const surveyOf = (file: number): RowSurvey => {
    const known = surveys.get(file)
    if (known) return known
    const own = analysis.files?.[file]
    const state: SurveyState = { findings: findings[file] ?? {}, people: [[], []] }
    const survey = new RowSurvey(
      { ...analysis, ...own },
      own ? planFor(own.places, analysis, plan) : plan,
      layout,
      state,
    )
    surveys.set(file, survey)
    return survey
  }
  for (const file of Object.keys(findings)) surveyOf(Number(file))
  return { read: (row) => surveyOf(row.file ?? 0).read(row), all: () => [...surveys] }
}

/** A row does not fail for a second address that another contact has. It keeps that in this custom field. */
const SHARED_EMAILS = 'shared_emails'

export function upsertOptionsOf({ on_duplicate, checked_at }: Plan): UpsertOptions {
  return { onDuplicate: on_duplicate, since: checked_at, isOfFile: true, spareKey: SHARED_EMAILS }
}

/** Whether a column tells of consent can depend on the headers beside it, which are those of its own file. */
function planFor(places: Places, { suggestions }: Analysis, plan: Plan): Plan {
  const headers = places.map(([header]) => header)
  const columns = plan.columns.map((column) => {
    const [header] = places.find(([, index]) => index === column.index) ?? []
    const isSuggested = header !== undefined && column.target === suggestions[column.index]?.field
    return isSuggested ? { ...column, consent: watchedAs(header, column.target, headers) } : column
  })
  return { ...plan, columns }
}

export function columnReader(analysis: Analysis): (row: Row, column: number) => unknown {
  const readerOf = byFile(analysis, ({ detected }) => cellReader(detected))
  return (row, column) => readerOf(row)(row.cells[column])
}
