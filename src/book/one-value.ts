// Gives many contacts one value, without reading them. It is for the fields that the search index does not have.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import type { Statement } from '../platform/db/sql'
import { stagedContacts } from './commit'
import type { ChangedFields } from './events'
import { eventAbout, recordEventFrom } from './events'
import type { Aspects } from './index/aspects'
import { aspectOfCustom, aspectsOf, unite } from './index/aspects'
import { logChange } from './index/changes'
import type { Scope } from './scope'

/** `json` is the value as it is stored, and null takes it away. */
export type OneValue = { key: string; json: string | null } | { notes: string | null }

/** Those that have the value are skipped. The caller sees to it that no contact's custom fields grow too large. */
export function setOneValue(scope: Scope, keys: SQL, value: OneValue): Statement[] {
  const staged = stagedContacts(scope)
  const [differs, assignment, aspects] =
    'key' in value
      ? ofCustomField(value.key, value.json)
      : [sql`notes IS NOT ${value.notes}`, sql`notes = ${value.notes}`, aspectsOf('notes')]
  const field = 'key' in value ? 'custom_fields' : 'notes'
  const changed: ChangedFields = { [field]: true, ...('key' in value && { [`${field}.${value.key}`]: true }) }
  return [
    sql`
      UPDATE books SET staged_contacts = (SELECT json_group_array(key) FROM contacts WHERE key IN (${keys}) AND +book = ${scope.book} AND ${differs})
      WHERE number = ${scope.book}`,
    sql`UPDATE contacts SET ${assignment}, revision = revision + 1, updated_at = max(updated_at, ${Date.now()}) WHERE key IN (${staged})`,
    logChange(scope, unite([aspectsOf('updated_at'), aspects]), staged),
    recordEventFrom(
      scope,
      'contact.updated',
      eventAbout(sql`contacts WHERE key IN (${staged})`, { fields: [field] }),
      Date.now(),
      changed,
    ),
  ]
}

function ofCustomField(key: string, json: string | null): [differs: SQL, assignment: SQL, aspects: Aspects] {
  const path = `$."${key}"`
  const after =
    json === null ? sql`json_remove(custom_fields, ${path})` : sql`json_set(custom_fields, ${path}, json(${json}))`
  return [sql`custom_fields -> ${path} IS NOT ${json}`, sql`custom_fields = ${after}`, aspectOfCustom(key)]
}
