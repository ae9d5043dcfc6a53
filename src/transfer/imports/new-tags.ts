import { foldName } from '../../crm/tags/name'
import { invalid, TagbookError } from '../../platform/errors'
import { MAX_NAME_LENGTH } from '../../platform/limits'
import { isObject } from '../../platform/text/json'
import { isAddressTarget } from '../mapping/no-address'
import type { Check, Subject } from './check'
import { MAX_NEW_TAGS } from './limits'
import { findUnknownTagNames } from './repository'
import { rowReader } from './row-readers'

/** A column of ids or notes that is taken for tags would flood the workspace. It finds the names that may be new. */
export function newTagsCheck({ scope, analysis, layout, plan }: Subject, found: string[] = []): Check<string[]> {
  const columns = plan.columns.filter(({ target }) => target === 'tags' || isAddressTarget(target))
  const readContact = rowReader(analysis, { ...plan, columns }, layout)
  const spellings = new Set<unknown>()
  let names = new Set(found)
  return {
    needsAllRows: columns.some(({ target }) => target === 'tags'),
    async add(rows) {
      for (const contact of rows.map(readContact)) {
        for (const tag of contact instanceof TagbookError ? [] : contact.tags) {
          const spelling = isObject(tag) ? tag.name : tag
          // A name that is longer than a tag's can be fails its row, and must not swell what is stored.
          if (!spellings.has(spelling)) names.add(foldName(String(spelling)).slice(0, 4 * MAX_NAME_LENGTH))
          spellings.add(spelling)
        }
      }
      if (names.size > MAX_NEW_TAGS) names = new Set(await findUnknownTagNames(scope, [...names]))
      if (names.size > MAX_NEW_TAGS) {
        const message = `An import can create ${MAX_NEW_TAGS} tags, and this one would create more. Map the column to a custom field, or create the tags first`
        throw invalid({ path: 'mapping', message })
      }
    },
    found: () => [...names],
  }
}
