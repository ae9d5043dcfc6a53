// An audience, and who is left out of it, in words.

import type { LeftOut } from '../../../book/consent'
import { LEFT_OUT } from '../../../book/consent'
import type { Layout } from '../../../book/definitions'
import { layoutOf } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import { tagIdsIn } from '../../../crm/contacts/filter/rules'
import { getSegment } from '../../../crm/segments/service'
import { namesOfTags } from '../../../crm/tags/service'
import type { Audience, LeftOutCounts } from '../../../mail/campaigns/schemas'
import { isFinal } from '../../../platform/errors'
import { ruleInWords } from '../../rule-words'
import { subjectsOf } from '../../subjects'
import { count } from '../../words'
import { isEveryone } from './audience-values'

type Group = Audience[number]

export type Names = { layout: Layout; tags: Map<string, string>; segments: Map<string, string> }

export const REASONS: Record<LeftOut, string> = {
  not_subscribed: 'not subscribed to the category',
  opted_out: 'unsubscribed from the category',
  unsubscribed: 'unsubscribed from all mail',
  bounced: 'bounced',
  no_email: 'without an address',
  complained: 'marked mail as spam',
}

export function leftOutInWords(counts: LeftOutCounts): string {
  const parts = LEFT_OUT.toReversed().flatMap((reason) =>
    counts[reason] ? `${count(counts[reason])} ${REASONS[reason]}` : [],
  )
  return parts.length > 0 ? `Left out: ${parts.join('; ')}.` : ''
}

export async function namesIn(scope: Scope, audience: Audience): Promise<Names> {
  const tagIds = audience.flatMap(({ tag_ids = [], all_tag_ids = [], not_tag_ids = [], rules }) => [
    ...tag_ids,
    ...all_tag_ids,
    ...not_tag_ids,
    ...(rules ? tagIdsIn(rules) : []),
  ])
  const unlessDeleted = (error: unknown): undefined => {
    if (!isFinal(error)) throw error
  }
  const [layout, tags, ...segments] = await Promise.all([
    layoutOf(scope),
    namesOfTags(scope, tagIds),
    ...audience.flatMap(({ segment_id }) => (segment_id ? getSegment(scope, segment_id).catch(unlessDeleted) : [])),
  ])
  return { layout, tags, segments: new Map(segments.flatMap((each) => (each ? [[each.id, each.name]] : []))) }
}

export const tagName = ({ tags }: Names, id: string): string => tags.get(id) ?? 'A deleted tag'

export const segmentName = ({ segments }: Names, id: string): string => segments.get(id) ?? 'A deleted segment'

/** The conditions that only the API can make, each as a filter of its own. */
export function otherConditions(group: Group, { layout, tags }: Names): { filter: Group; words: string }[] {
  const { rules, search, search_in, email, untagged, is_unsubscribed, import_id } = group
  const conditions: [Group, string | false | undefined][] = [
    [{ rules }, rules && (ruleInWords(rules, subjectsOf(layout, tags)) || 'Any contact')],
    [{ search, search_in }, search?.trim() && `Found by a search for “${search}”`],
    [{ email }, email && `Has the address ${email}`],
    [{ untagged }, untagged !== undefined && (untagged ? 'Has no tag' : 'Has a tag')],
    [
      { is_unsubscribed },
      is_unsubscribed !== undefined && (is_unsubscribed ? 'Has unsubscribed' : 'Has not unsubscribed'),
    ],
    [{ import_id }, import_id && 'Came in with a certain import'],
  ]
  return conditions.flatMap(([filter, words]) => (words ? { filter, words } : []))
}

/** A line for each group. */
export function audienceInWords(audience: Audience, names: Names): string[] {
  if (isEveryone(audience)) return ['everyone']
  const tagged = (ids: string[] | undefined, start: string, type: Intl.ListFormatType): string | undefined =>
    ids && `${start} ${new Intl.ListFormat('en', { type }).format(ids.map((id) => `“${tagName(names, id)}”`))}`
  return audience.map((group) =>
    [
      group.segment_id && `in the segment “${segmentName(names, group.segment_id)}”`,
      tagged(group.tag_ids, 'tagged', 'disjunction'),
      tagged(group.all_tag_ids, 'tagged', 'conjunction'),
      tagged(group.not_tag_ids, 'not tagged', 'disjunction'),
      group.stage && `in the stage ${group.stage}`,
      ...otherConditions(group, names).map(({ words }) => words),
    ]
      .filter(Boolean)
      .join(', and '),
  )
}
