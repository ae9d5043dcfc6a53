import { sql } from 'drizzle-orm'
import { keyAt } from '../../book/addresses'
import type { Scope } from '../../book/scope'
import { each } from '../../platform/db/sql'

export type LinkState = { contact_id: string | null; has_tag: number; has_link: number; tag_count: number }

/** For each pair of a folded tag name and an email, in order: what the workspace has of it already. */
export function findLinkStates(scope: Scope, pairs: [string, string | null][]): Promise<LinkState[]> {
  return scope.db.all(sql<LinkState>`
    SELECT contacts.id AS contact_id, tags.key IS NOT NULL AS has_tag,
      EXISTS (SELECT 1 FROM contact_tags WHERE contact_key = contacts.key AND tag_key = tags.key) AS has_link,
      (SELECT count(*) FROM contact_tags WHERE contact_key = contacts.key) AS tag_count
    FROM ${each(pairs)} pair
    LEFT JOIN tags ON workspace_id = ${scope.workspaceId} AND folded_name = pair.value ->> 0
    LEFT JOIN contacts ON contacts.key = ${keyAt(scope, sql`pair.value ->> 1`)}
    ORDER BY pair.key`)
}
