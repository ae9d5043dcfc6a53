// What a user may do with workspaces, once the operator has given them the right.

import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import type { Scope } from '../../book/scope'
import { LISTED_WORKSPACES, SEARCHED_WORKSPACES } from '../../directory/limits'
import type { Reachable, SignedIn } from '../../directory/users/access-repository'
import { findReachableAfter } from '../../directory/users/access-repository'
import { requireRight } from '../../directory/users/rights-repository'
import { insertForUser, updateWorkspaceRow } from '../../directory/workspaces/repository'
import type { Workspace } from '../../directory/workspaces/schemas'
import { getWorkspace, present, slugFor } from '../../directory/workspaces/service'
import { writeUnique } from '../../platform/db/retry'
import type { Storage } from '../../platform/db/storage'
import { DIRECTORY } from '../../platform/db/storage'
import type { Page } from '../../platform/pages'
import { Cursors } from '../../platform/pages'
import { foldForSearch, searchWords } from '../../platform/text/fold'
import { withSharedFields } from '../shared-fields/spread'

const cursors = new Cursors('reachable', z.tuple([z.string(), z.string()]))

/** It has no API key until its admin makes one. */
export async function createOwnWorkspace(storage: Storage, user: SignedIn, name: string): Promise<Workspace> {
  const create = async (): Promise<Workspace> => {
    // The slug always has a random end, or it would tell whether someone else has a workspace of this name.
    const [id, slug] = [uuid(), slugFor(name, true)]
    const row = { id, name, slug, status: 'active' as const, database: DIRECTORY, created_at: Date.now() }
    await insertForUser(storage.directory, row, user)
    return present(row)
  }
  return withSharedFields(storage, await writeUnique(create, async () => undefined))
}

/** The caller has checked that the user is an admin here. */
export async function renameOwnWorkspace(scope: Scope, name: string): Promise<void> {
  await requireRight(scope, 'can_create_workspaces')
  if ((await getWorkspace(scope.storage, scope.workspaceId)).name !== name) await updateWorkspaceRow(scope, { name })
}

/** By name. SQLite folds ASCII only, so the names are searched here, many to a call. */
export async function searchReachable(
  { directory }: Storage,
  userId: string,
  { search, cursor }: { search: string; cursor: string | undefined },
): Promise<Page<Reachable>> {
  const words = searchWords(search)
  const [rows, atOnce]: [Reachable[], number] = [[], words.length > 0 ? SEARCHED_WORKSPACES : LISTED_WORKSPACES + 1]
  for (let after = cursors.read(cursor); rows.length <= LISTED_WORKSPACES; ) {
    const found = await findReachableAfter(directory, userId, after, atOnce)
    rows.push(...found.filter(({ name }) => words.every((word) => foldForSearch(name).includes(word))))
    const last = found[atOnce - 1]
    if (!last) break
    after = [last.name, last.id]
  }
  return cursors.page(
    { rows, total: null },
    LISTED_WORKSPACES,
    ({ name, id }): [string, string] => [name, id],
    (row) => row,
  )
}
