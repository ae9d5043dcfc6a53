import type { SQL } from 'drizzle-orm'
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

/** A backup may come from another operator. The fields that this one defines too become shared again right after. */
export function releaseSharedFields(scope: Scope): SQL {
  const fields = sql`json_each(content, '$.fields') field`
  const released = sql`
    SELECT json_group_array(field.value ->> 'id') FROM ${fields}
    WHERE field.value ->> 'is_shared' OR instr(content -> '$.sharing.released_ids', field.value ->> 'id')`
  const own = sql`SELECT json_group_array(json_set(field.value, '$.is_shared', json('false'))) FROM ${fields}`
  return sql`
    UPDATE documents SET revision = revision + 1, content = json_set(content,
      '$.fields', json((${own})),
      '$.sharing', json_object('revision', 0, 'released_ids', json((${released})), 'withheld', json_array())
    )
    WHERE book = ${scope.book} AND name = 'fields' AND content ->> '$.sharing.revision' > 0`
}
