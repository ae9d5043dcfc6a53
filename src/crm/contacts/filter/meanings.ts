// A filter that is stored for later names stages and fields, and by then a name can have passed to another.

import type { Layout } from '../../../book/definitions'
import { TagbookError } from '../../../platform/errors'
import { stageNamed } from '../../fields/built-in'
import { meaningsOf } from './rules'
import type { Filter } from './schemas'

/** What the names in valid filters stand for. A segment keeps that for itself. */
export function meaningsIn(filters: Filter[], layout: Layout): string {
  return JSON.stringify(
    filters.map(({ stage, rules }) => [stage && stageNamed(layout, stage).number, rules && meaningsOf(rules, layout)]),
  )
}

/** `stored` is missing from what an earlier release has stored. */
export function requireMeanings(filters: Filter[], layout: Layout, stored: string | undefined): void {
  if (stored === undefined || stored === meaningsIn(filters, layout)) return
  throw new TagbookError(
    'CONFLICT',
    'A name in the filter now stands for another stage, or for a field of another type.',
  )
}
