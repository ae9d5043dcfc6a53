// A file of failed rows takes over the choices of the import that it came from. The file does not name that import, since
// a mark in it would not survive every spreadsheet. Its headers, and the line and reason in its first rows, give it away.
import type { Scope } from '../../book/scope'
import { ERROR_COLUMNS } from '../../platform/files/spreadsheet'
import type { Plan } from '../mapping/plan'
import type { Look } from './first-look'
import { findFailures, findImportsWithFailures } from './repository'
import type { Analysis, Confirmation } from './schemas'
import { lineAt } from './stored-rows'
import type { ImportRow } from './tables'

// A preview has only the start of a cell.
const COMPARED_LENGTH = 50

/** `watched` are the headers that were read for opt-outs. `since` is when its rows began to go in. */
export type Origin = {
  id: string
  filename: string
  confirmation: Partial<Confirmation>
  watched: string[]
  since: number | undefined
}

export async function findOrigin(scope: Scope, looks: Look[]): Promise<Origin | undefined> {
  const [look] = looks
  const headers = look?.suggestions.map(({ header }) => header) ?? []
  if (!look || looks.length > 1 || !ERROR_COLUMNS.every((header) => headers.includes(header))) return undefined
  const own = headers.filter((header) => !ERROR_COLUMNS.includes(header))
  const [lineColumn = 0, reasonColumn = 0] = ERROR_COLUMNS.map((header) => headers.indexOf(header))

  const isFrom = async (id: string): Promise<boolean> => {
    const failures = (await findFailures(scope, id, 0)).flatMap(({ lines }): [string, number[]][] => JSON.parse(lines))
    return look.firstRows.some(({ cells }) => {
      const [line, reason] = [Number(cells[lineColumn]), String(cells[reasonColumn])]
      return failures.some(
        ([problem, places]) => reason.includes(problem.slice(0, COMPARED_LENGTH)) && places.map(lineAt).includes(line),
      )
    })
  }
  for (const candidate of await findImportsWithFailures(scope, own))
    if (await isFrom(candidate.id)) return originOf(candidate, own)
  return undefined
}

function originOf(record: Pick<ImportRow, 'id' | 'filename' | 'plan'>, headers: string[]): Origin {
  const {
    columns,
    ignored,
    constants,
    tags,
    on_duplicate,
    clear_blank,
    subscribe_to,
    run_automations,
    checked_at,
  }: Plan = JSON.parse(record.plan ?? '')
  const targets = [
    ...columns.map(({ header, target }) => [header, target] as const),
    ...ignored.map((header) => [header, null] as const),
  ]
  const spellings = columns.map(({ spelling }) => spelling)
  const confirmation = {
    ...{ constants, tags, on_duplicate, clear_blank, subscribe_to, run_automations },
    mapping: Object.fromEntries(targets.filter(([header]) => headers.includes(header))),
    date_order: spellings.find((spelling) => spelling === 'dmy' || spelling === 'mdy'),
    decimal_mark: spellings.find((spelling) => spelling === '.' || spelling === ','),
  }
  const watched = columns.flatMap(({ header, consent }) => (consent ? header : []))
  return { id: record.id, filename: record.filename, confirmation, watched, since: checked_at }
}

export function withOrigin(analysis: Analysis, origin: Origin | undefined): Analysis {
  if (!origin) return analysis
  const { id, filename, confirmation, watched, since } = origin
  // A column is watched where it goes as suggested, and these few rows may suggest something else.
  const suggestions = analysis.suggestions.map((each) =>
    watched.includes(each.header) ? { ...each, field: confirmation.mapping?.[each.header] ?? each.field } : each,
  )
  const message = `These are failed rows of "${filename}". They get its mapping and options, unless you confirm with others.`
  const others = analysis.warnings.filter((warning) => Object(warning).code !== 'ambiguous_email')
  return {
    ...analysis,
    suggestions,
    origin: { id, confirmation, since },
    warnings: [{ code: 'choices_reused', message }, ...others],
  }
}

/** What is given counts before what is taken over. */
export function withInherited({ origin }: Analysis, given: Partial<Confirmation>): Partial<Confirmation> {
  if (!origin) return given
  const stated = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined))
  return { ...origin.confirmation, ...stated, mapping: { ...origin.confirmation.mapping, ...given.mapping } }
}
