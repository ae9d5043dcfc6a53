import type { Scope } from '../../book/scope'
import type { Guard } from '../../platform/db/sql'
import { invalid } from '../../platform/errors'
import { resolveTags } from '../tags/repository'
import { requireLasting } from './repository'

/** `guards` fail the commit where one of the tags has been merged or deleted since it was read. */
type Limit = { tag_ids: string[]; guards: Guard[] }

/**
 * The tags that a field is to be limited to. The id of a merged tag stands for its heir. One that the field has already may
 * stay even where its tag is missing, as it can be after a restore.
 */
export async function limitTo(scope: Scope, ids: string[] | undefined, before: string[] = []): Promise<Limit> {
  if (!ids) return { tag_ids: before, guards: [] }
  const added = await resolveTags(
    scope,
    ids.filter((id) => !before.includes(id)),
  )
  const current = ids.map((id, i) => {
    if (before.includes(id)) return id
    const tag = added.find(({ asked_id, retiring_into }) => asked_id === id && retiring_into === null)
    if (!tag) throw invalid({ path: `tag_ids.${i}`, message: 'This workspace has no such tag' })
    return tag.id
  })
  return {
    tag_ids: [...new Set(current)],
    guards: added.length > 0 ? [requireLasting(added.map(({ key }) => key))] : [],
  }
}
