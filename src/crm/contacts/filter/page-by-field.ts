// No index has this order, so each page goes through all the contacts that match.
import { z } from '@hono/zod-openapi'
import { type SQL, sql } from 'drizzle-orm'
import type { Layout } from '../../../book/definitions'
import { keyOf, Sequence, sequenceOf } from '../../../book/key-range'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { direction, int } from '../../../platform/db/sql'
import { invalid } from '../../../platform/errors'
import { cutPage } from '../../../platform/pages'
import { fieldNamed, type NamedField, NO_SUCH_FIELD } from '../../fields/built-in'
import { SORTED_LENGTH } from '../../limits'
import { CONTACT_WITH_TAGS, type StoredContact } from '../repository'
import { fieldValue } from './field-sql'
import type { ContactPage, PageRequest } from './page-by-key'
import type { Filter } from './schemas'
import { Selection } from './selection'
import { sourceFor } from './sql'

export const FieldPosition = z.tuple([z.union([z.string(), z.number()]).nullable(), Sequence])

type FieldPosition = z.infer<typeof FieldPosition>

/** Contacts without a value come last, in either direction. */
export async function pageByField(
  scope: Scope,
  filter: Filter,
  request: PageRequest<FieldPosition>,
  name: string,
): Promise<ContactPage<FieldPosition>> {
  const { after, descending, limit } = request
  const selection = await Selection.of(scope, filter, 'read')
  const layout = await layoutOf(scope)
  const field = fieldNamed(layout, name)
  if (!field) throw invalid({ path: 'sort', ...NO_SUCH_FIELD })

  const { from, key, where, row } = sourceFor(scope, selection.condition)
  const value = sortValue(field, row ?? sql`sorted`, layout)
  const [order, beyond] = [direction(descending), descending ? sql`<` : sql`>`]
  const afterKey = after && int(keyOf(scope, after[1]))
  const rest =
    after?.[0] === null
      ? sql`AND sort_value IS NULL AND ${key} ${beyond} ${afterKey}`
      : after && sql`AND coalesce((sort_value, ${key}) ${beyond} (${after[0]}, ${afterKey}), 1)`
  const page = sql<StoredContact & { sort_value: FieldPosition[0] }>`
    SELECT ${CONTACT_WITH_TAGS}, sort_value FROM (
      SELECT ${key} AS sorted_key, ${value} AS sort_value
      FROM ${from} ${row ? undefined : sql`CROSS JOIN contacts sorted ON sorted.key = ${key}`}
      WHERE ${where} ${rest} ORDER BY 2 ${order} NULLS LAST, 1 ${order} LIMIT ${limit + 1}
    ) CROSS JOIN contacts ON contacts.key = sorted_key
    ORDER BY sort_value ${order} NULLS LAST, sorted_key ${order}`
  const [found, total] = await Promise.all([selection.read(page), request.total ? selection.total() : null])
  const { rows, last } = cutPage(found, limit)
  return { rows, next: last && [last.sort_value, sequenceOf(last.key)], total }
}

function sortValue(field: NamedField, row: SQL, { stages }: Layout): SQL {
  const value = fieldValue(field, row)
  if (field.type === 'stage')
    return sql`instr(${String.fromCharCode(...stages.map(({ number }) => 65 + number))}, char(65 + ${value}))`
  return ['number', 'boolean', 'time'].includes(field.type)
    ? value
    : sql`lower(substr(${value}, 1, ${int(SORTED_LENGTH)}))`
}
