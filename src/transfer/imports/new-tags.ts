import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { foldName } from '../../crm/tags/name'
import { countKnownNames } from '../../crm/tags/repository'
import { invalid, TagbookError } from '../../platform/errors'
import { isObject } from '../../platform/text/json'
import { contactReader } from '../mapping/contact'
import type { Plan } from '../mapping/plan'
import { MAX_NEW_TAGS } from './limits'
import type { Analysis } from './schemas'
import { allRows } from './stored-rows'

/** A column of ids or notes that is taken for tags would flood the workspace, so this runs before any row. */
export async function refuseTooManyNewTags(
  scope: Scope,
  id: string,
  totalRows: number,
  analysis: Analysis,
  plan: Plan,
): Promise<void> {
  const columns = plan.columns.filter(({ target }) => target === 'tags' || target === 'email')
  const readContact = contactReader(analysis, { ...plan, columns }, await layoutOf(scope))
  const [spellings, names] = [new Set<unknown>(), new Set<string>()]
  let unchecked: string[] = []
  let created = 0
  const rowsToRead = columns.some(({ target }) => target === 'tags') ? totalRows : Math.min(totalRows, 1)
  for await (const rows of allRows(scope, id, rowsToRead)) {
    for (const contact of rows.map(readContact)) {
      for (const tag of contact instanceof TagbookError ? [] : contact.tags) {
        const spelling = isObject(tag) ? tag.name : tag
        if (spellings.has(spelling)) continue
        spellings.add(spelling)
        const name = foldName(String(spelling))
        if (!names.has(name)) unchecked.push(name)
        names.add(name)
      }
    }
    if (created + unchecked.length > MAX_NEW_TAGS) {
      created += unchecked.length - (await countKnownNames(scope, unchecked))
      unchecked = []
    }
    if (created > MAX_NEW_TAGS) {
      const message = `An import can create ${MAX_NEW_TAGS} tags, and this one would create more. Map the column to a custom field, or create the tags first`
      throw invalid({ path: 'mapping', message })
    }
  }
}
