// A view is a filter with an order, a grouping and columns. Only those that are shared leave events.
import { v7 as uuid } from 'uuid'
import { commit } from '../../book/commit'
import type { Scope } from '../../book/scope'
import { hasRole, type Role } from '../../directory/keys/schemas'
import { invalid, TagbookError } from '../../platform/errors'
import { isoTime } from '../../platform/schemas'
import { Selection } from '../contacts/filter/selection'
import { recordEvent } from './events'
import { findViews, requireRoom, requireSameOwner, requireView, userOf, viewRecords } from './repository'
import type { NewView, View, ViewUpdate } from './schemas'
import type { ViewRow } from './tables'

export async function listViews(scope: Scope): Promise<View[]> {
  return (await findViews(scope)).map(present)
}

export async function getView(scope: Scope, id: string): Promise<View> {
  return present(await requireView(scope, id))
}

export async function createView(scope: Scope, role: Role, input: NewView): Promise<View> {
  const { name, is_shared = !userOf(scope), filter = {}, sort = null, group_by = null, columns = [] } = input
  const [id, owner_id, now] = [uuid(), ownerFor(scope, role, is_shared), Date.now()]
  const row = {
    id,
    name,
    owner_id,
    filter: await checked(scope, filter),
    arrangement: JSON.stringify({ sort, group_by, columns }),
    created_at: now,
    updated_at: now,
  }
  scope.storage.noteForRepeat(id)
  const events = is_shared ? [recordEvent(scope, 'view.created', [id], { name })] : []
  await commit(scope, [requireRoom(scope, owner_id), viewRecords.insert(scope, row), ...events])
  return present(row)
}

export async function updateView(scope: Scope, role: Role, id: string, input: ViewUpdate): Promise<View> {
  const row = await requireChangeable(scope, role, id)
  const before = present(row)
  const { name = before.name, is_shared = before.is_shared, filter } = input
  const { sort = before.sort, group_by = before.group_by, columns = before.columns } = input
  const owner_id = ownerFor(scope, role, is_shared)
  const change = {
    name,
    owner_id,
    filter: filter && (await checked(scope, filter)),
    arrangement: JSON.stringify({ sort, group_by, columns }),
  }
  if (Object.entries(change).every(([column, value]) => value === undefined || Object(row)[column] === value))
    return before
  return present(
    await viewRecords.save(scope, id, [
      requireSameOwner(scope, row),
      ...(owner_id === row.owner_id ? [] : [requireRoom(scope, owner_id)]),
      viewRecords.set(scope, id, { ...change, updated_at: Date.now() }),
      ...(is_shared || before.is_shared
        ? [recordEvent(scope, 'view.updated', [id], { name: is_shared ? name : before.name })]
        : []),
    ]),
  )
}

export async function deleteView(scope: Scope, role: Role, id: string): Promise<void> {
  const row = await requireChangeable(scope, role, id)
  const events = row.owner_id ? [] : [recordEvent(scope, 'view.deleted', [id], { name: row.name })]
  await commit(scope, [requireSameOwner(scope, row), viewRecords.delete(scope, id), ...events])
}

async function requireChangeable(scope: Scope, role: Role, id: string): Promise<ViewRow> {
  const row = await requireView(scope, id)
  ownerFor(scope, role, row.owner_id === null)
  return row
}

function ownerFor(scope: Scope, role: Role, isShared: boolean): string | null {
  if (isShared && !hasRole(role, 'member'))
    throw new TagbookError('FORBIDDEN', 'Changing the shared views takes the role member.')
  if (!isShared && !userOf(scope))
    throw invalid({ path: 'is_shared', message: 'Only a signed-in user can have views of their own' })
  return isShared ? null : userOf(scope)
}

async function checked(scope: Scope, filter: View['filter']): Promise<string> {
  await Selection.of(scope, { ...filter, rulesPath: 'filter.rules' }, 'read')
  return JSON.stringify(filter)
}

function present({ id, name, owner_id, filter, arrangement, created_at, updated_at }: Omit<ViewRow, 'book'>): View {
  return {
    id,
    name,
    is_shared: owner_id === null,
    filter: JSON.parse(filter),
    ...JSON.parse(arrangement),
    created_at: isoTime(created_at),
    updated_at: isoTime(updated_at),
  }
}
