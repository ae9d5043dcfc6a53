// From the audience's fields to the API's list of filters. Each group's fields are named `group0.tag_ids` and so on.

import { z } from '@hono/zod-openapi'
import { Filter, isEmptyFilter } from '../../../crm/contacts/filter/schemas'
import type { Audience } from '../../../mail/campaigns/schemas'
import { Id } from '../../../platform/schemas'
import { parse } from '../../page'

const Ids = z
  .array(Id)
  .optional()
  .transform((ids) => (ids?.length ? ids : undefined))

const Group = z.object({
  tag_ids: Ids,
  all_tag_ids: Ids,
  not_tag_ids: Ids,
  segment_id: Id.optional(),
  stage: z.string().optional(),
  /** The conditions that the form has no field for. */
  kept: z.array(Filter).default([]),
})

/** A group without a condition is no one. Undefined where the form has no audience to choose. */
export function audienceIn(input: Record<string, unknown>): Audience | undefined {
  if (input.who === undefined) return undefined
  if (input.who === 'everyone') return [{ all: true }]
  return Object.entries(input)
    .filter(([name]) => /^group\d+$/.test(name))
    .map(([, fields]): Audience[number] => {
      const { kept, ...chosen } = parse(Group, fields)
      return Object.assign(chosen, ...kept)
    })
    .filter((filter) => !isEmptyFilter(filter))
}

export function isEveryone(audience: Audience): boolean {
  return audience.some(({ all, ...filter }) => all && isEmptyFilter(filter))
}
