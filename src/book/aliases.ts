// The id and the key of a contact that has been merged stand for the contact that it went into.
import { type SQL, sql } from 'drizzle-orm'
import type { Scope } from './scope'

/** The id that a contact goes by now. */
export function currentId(scope: Scope, id: SQL): SQL {
  return sql`coalesce((
    SELECT heir.id FROM contact_aliases alias CROSS JOIN contacts heir ON heir.key = alias.contact_key
    WHERE alias.book = ${scope.book} AND alias.id = ${id}
  ), ${id})`
}

export function currentKey(key: SQL): SQL {
  return sql`coalesce((SELECT alias.contact_key FROM contact_aliases alias WHERE alias.key = ${key}), ${key})`
}
