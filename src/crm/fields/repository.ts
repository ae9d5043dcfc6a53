import { sql } from 'drizzle-orm'
import type { Stage } from '../../book/definitions'
import { wholeBook, within } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { failIf, type Guard } from '../../platform/db/sql'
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
