// SQL orders the page. A packed column, where there is one, leaves it few contacts to choose from.

import { z } from '@hono/zod-openapi'
import { sql } from 'drizzle-orm'
import { sortValue } from '../../../book/field-values'
import { orderColumn } from '../../../book/index/columns/columns'
import { keyOf, Sequence, sequenceOf } from '../../../book/key-range'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { direction, int } from '../../../platform/db/sql'
import { invalid } from '../../../platform/errors'
import { cutPage } from '../../../platform/pages'
import { fieldNamed, NO_SUCH_FIELD } from '../../fields/built-in'
import { CONTACT_WITH_TAGS, type StoredContact } from '../repository'
import type { ContactPage, PageRequest } from './page-by-key'
import type { Filter } from './schemas'
import { Selection } from './selection'
import { expectUnpacked, shortlistOf } from './shortlist'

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
  const unpacked = expectUnpacked(scope, name)
  const selection = await Selection.of(scope, filter, 'read')
  const layout = await layoutOf(scope)
  const field = fieldNamed(layout, name)
  if (!field) throw invalid({ path: 'sort', ...NO_SUCH_FIELD })

  const total = request.total ? await selection.total() : null
  const shortlist = await shortlistOf(selection, orderColumn(field, layout.stages), unpacked(), {
    after,
    descending,
    limit: limit + 1,
  })
  const { from, key, where, row } = shortlist?.source ?? (await selection.source())
  const value = sortValue(field, row ?? sql`sorted`, layout.stages)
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
  const { rows, last } = cutPage(await selection.read(page, ...(shortlist?.guards ?? [])), limit)
  return { rows, next: last && [last.sort_value, sequenceOf(last.key)], total }
}
