// The tags that a field is limited to. They are stored by id, and follow a merge or a deletion in its own commit.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { StaleRead } from '../platform/db/failures'
import type { Guard } from '../platform/db/sql'
import { failIf, listOf } from '../platform/db/sql'
import { advised, TagbookError } from '../platform/errors'
import type { Scope } from './scope'

function fieldsRow(scope: Scope): SQL {
  return sql`book = ${scope.book} AND name = 'fields'`
}

const idsOf = (keys: number[]): SQL => sql`(SELECT id FROM tags WHERE key IN ${listOf(keys)})`

/** Takes these tags off every field, and puts the heir in their place. */
export function replaceFieldTags(scope: Scope, keys: number[], heirId: string | undefined): SQL {
  const kept = sql`
    SELECT json_group_array(DISTINCT kept_id) FROM (
      SELECT iif(tag.value IN ${idsOf(keys)}, ${heirId ?? null}, tag.value) AS kept_id FROM json_each(field.value, '$.tag_ids') tag
    ) WHERE kept_id IS NOT NULL`
  const fields = sql`
    SELECT json_group_array(json_set(field.value, '$.tag_ids', json((${kept})))) FROM json_each(content, '$.fields') field`
  return sql`
    UPDATE documents SET revision = revision + 1, content = json_set(content, '$.fields', json((${fields})))
    WHERE ${fieldsRow(scope)} AND EXISTS (SELECT 1 FROM ${idsOf(keys)} WHERE instr(content, id))`
}

/** A field that lost its last tag would turn up on every contact. */
export function keepLastFieldTag(scope: Scope, keys: number[]): Guard {
  const labels = sql<{ label: string }>`
    SELECT field.value ->> 'label' AS label FROM documents CROSS JOIN json_each(content, '$.fields') field
    WHERE ${fieldsRow(scope)} AND json_array_length(field.value, '$.tag_ids') > 0
      AND NOT EXISTS (SELECT 1 FROM json_each(field.value, '$.tag_ids') tag WHERE tag.value NOT IN ${idsOf(keys)})`
  return failIf(sql`EXISTS (${labels})`, async () => {
    const field = await scope.db.first(labels)
    if (!field) return new StaleRead()
    return new TagbookError(
      'CONFLICT',
      advised(
        'tag_limits_field',
        `The field "${field.label}" is only for contacts with this tag.`,
        'First give the field other tag_ids, or none, by PATCH /api/fields/{id}.',
      ),
    )
  })
}
