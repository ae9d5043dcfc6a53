// What the user should check before the suggested mapping is confirmed.
import type { Layout } from '../../book/definitions'
import type { Reader, Row, Warning } from '../read/table'
import { doubtAboutEmail } from './suggest'
import { CUSTOM, type Suggestion } from './targets'

/** `sample` has the file's first rows. */
export type Preview = { format: Reader['format']; suggestions: Suggestion[]; sample: Row[]; layout: Layout }

export function warningsAbout({ suggestions, sample, layout }: Preview): Warning[] {
  const doubt = doubtAboutEmail(suggestions, sample)
  const unseen = suggestions
    .filter(({ field }) => layout.hidden.some((key) => field === CUSTOM + key))
    .map(({ header }) => ({
      code: 'hidden_field',
      message: `The field for the column "${header}" was deleted. Its values stay hidden until it is defined again.`,
    }))
  return [...(doubt ? [{ code: 'ambiguous_email', message: doubt }] : []), ...unseen]
}
