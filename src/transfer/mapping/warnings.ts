// What the user should check before the suggested mapping is confirmed.

import type { Layout } from '../../book/definitions'
import type { Reader, Row, Warning } from '../read/table'
import { isAddressTarget, shortHeaderWarning } from './no-address'
import { mappedColumns } from './plan'
import { sourceOf } from './sources'
import { doubtAboutEmail } from './suggest'
import { RowSurvey } from './survey'
import { CUSTOM, type Suggestion } from './targets'

/** `sample` has the file's first rows. */
export type Preview = { format: Reader['format']; suggestions: Suggestion[]; sample: Row[]; layout: Layout }

export function warningsAbout({ format, suggestions, sample, layout }: Preview): Warning[] {
  const doubt = doubtAboutEmail(suggestions, sample)
  const unseen = suggestions
    .filter(({ field }) => layout.hidden.some((key) => field === CUSTOM + key))
    .map(({ header }) => ({
      code: 'hidden_field',
      message: `The field for the column "${header}" was deleted. Its values stay hidden until it is defined again.`,
    }))
  const headers = suggestions.map(({ header }) => header)
  const columns = mappedColumns(suggestions)
  const short = columns.some(({ target }) => isAddressTarget(target))
    ? undefined
    : shortHeaderWarning(headers.length, sample)
  const file = { detected: { format, source: sourceOf(headers) }, commasInNames: [], suggestions }
  const survey = new RowSurvey(file, { columns, constants: {}, tags: [], clear_blank: false }, layout)
  for (const row of sample) survey.read(row)
  return [
    ...(doubt ? [{ code: 'ambiguous_email', message: doubt }] : []),
    ...unseen,
    ...(short ? [short] : []),
    ...survey.warnings().map(({ code, message }) => ({ code, message })),
  ]
}
