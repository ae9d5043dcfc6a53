import { commit } from '../../book/commit'
import { featuresOf } from '../../book/feature'
import { eraseAnswers } from '../../book/idempotency/repository'
import { deleteDiscarded } from '../../book/jobs/runner'
import type { Scope } from '../../book/scope'
import { retryOnRace } from '../../platform/db/retry'
import { searchFiles } from './file-search'
import { spellingsOf, withoutAddresses } from './recognise'
import { eraseRows, findQuotes, replaceQuote, requirePerson } from './repository'

/** Takes the place of an erased address in a saved filter, which then goes on selecting the others. */
const ERASED_ADDRESS = 'erased@tagbook.invalid'

/** One commit makes everything unreadable. The files go afterwards, or else with a later run of the cron trigger. */
export async function eraseContact(scope: Scope, id: string): Promise<void> {
  const files = await retryOnRace(async () => {
    const person = await requirePerson(scope, id)
    const { spared, suspects, files } = await searchFiles(scope, person)
    const quotes = (await findQuotes(scope)).flatMap((quote) => {
      const text = withoutAddresses(person, quote.text, ERASED_ADDRESS)
      return text === quote.text ? [] : replaceQuote(scope, quote, text)
    })
    const answers = eraseAnswers(scope, [
      ...person.selves.map((self) => self.id),
      ...spellingsOf(person),
      ...suspects.map((record) => record.id),
    ])
    const others = featuresOf(scope.storage).flatMap(({ withErasure }) => withErasure?.(scope) ?? [])
    await commit(scope, [...eraseRows(scope, person, spared), ...quotes, answers, ...others])
    return files
  })
  if (files.length > 0) await deleteDiscarded(id, () => scope.files.delete(files))
}
