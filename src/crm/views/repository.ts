import { type SQL, sql } from 'drizzle-orm'
import { Records } from '../../book/records'
import type { Scope } from '../../book/scope'
import { failIf, type Guard } from '../../platform/db/sql'
import { notFound, TagbookError } from '../../platform/errors'
import { MAX_VIEWS } from './limits'
import type { ViewRow } from './tables'

export const viewRecords = new Records<ViewRow>('view')

export const userOf = ({ actor }: Scope): string | null => (actor.type === 'user' ? actor.id : null)

const visible = (scope: Scope): SQL =>
  sql`views WHERE book = ${scope.book} AND (owner_id IS NULL OR owner_id = ${userOf(scope)})`

export function findViews(scope: Scope): Promise<ViewRow[]> {
  return scope.db.all(sql<ViewRow>`SELECT * FROM ${visible(scope)} ORDER BY id`)
}

export async function requireView(scope: Scope, id: string): Promise<ViewRow> {
  const row = await scope.db.first(sql<ViewRow>`SELECT * FROM ${visible(scope)} AND id = ${id}`)
  if (!row) throw notFound('view', id)
  return row
}

/** One that a colleague has taken for their own meanwhile is no longer this caller's to change. */
export function requireSameOwner(scope: Scope, { id, owner_id }: ViewRow): Guard {
  return viewRecords.requireThat(scope, id, sql`owner_id IS ${owner_id}`, () => notFound('view', id))
}

export function requireRoom(scope: Scope, owner: string | null): Guard {
  const message = `${owner ? 'You can have' : 'A workspace can share'} ${MAX_VIEWS} views. Delete one first.`
  return failIf(
    sql`(SELECT count(*) FROM views WHERE book = ${scope.book} AND owner_id IS ${owner}) >= ${MAX_VIEWS}`,
    () => new TagbookError('CONFLICT', message),
  )
}
