import { Scope } from '../../book/scope'
import { hasRole } from '../../directory/keys/schemas'
import { findRole } from '../../directory/users/access-repository'
import { requireUsable } from '../../directory/workspaces/service'
import { conflict } from '../../platform/errors'
import type { Outlined } from '../repository'

/** The other workspace of a copy step, for as long as the automation's author has rights in both. */
export async function enterAsAuthor(scope: Scope, { author_id }: Outlined, workspaceId: string): Promise<Scope> {
  const { storage } = scope
  for (const id of author_id === null ? [] : [scope.workspaceId, workspaceId]) {
    const role = await findRole(storage.directory, { id: author_id ?? '' }, id)
    if (!role || !hasRole(role, 'member'))
      throw conflict(
        'The person who last saved this automation no longer has rights in both workspaces. Someone who has must switch it on again.',
      )
  }
  const place = await requireUsable(storage, workspaceId)
  return Scope.open(storage, place, scope.actor)
}
