import { sql } from 'drizzle-orm'
import type { Stage } from '../../book/definitions'
import { wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { StaleRead } from '../../platform/db/failures'
import { failIf, type Guard, listOf } from '../../platform/db/sql'
import { advised, TagbookError } from '../../platform/errors'

export function requireEmpty(scope: Scope, { number, name }: Stage): Guard {
  const members =
    number === 0
      ? sql`contacts WHERE key ${within(wholeBook(scope))} AND stage = 0`
      : sql`bitmaps WHERE book = ${scope.book} AND name = ${`stage:${number}`} AND bits != zeroblob(length(bits))`
  const message = advised(
    'stage_in_use',
    `Contacts are still in the stage "${name}".`,
    'Move them by POST /api/contacts/bulk-stage, or rename it with renamed_from.',
  )
  return failIf(sql`EXISTS (SELECT 1 FROM ${members})`, () => new TagbookError('CONFLICT', message))
}

/** Fails its batch where the merge or deletion of one of these tags has begun. */
export function requireLasting(tagKeys: number[]): Guard {
  const lasting = sql`SELECT count(*) FROM tags WHERE key IN ${listOf(tagKeys)} AND retiring_into IS NULL`
  return failIf(sql`(${lasting}) < ${new Set(tagKeys).size}`, () => new StaleRead())
}
