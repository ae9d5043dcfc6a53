import { z } from '@hono/zod-openapi'
import { PageQuery } from '../../../platform/pages'
import { Email, Id, Name, QueryBoolean, text } from '../../../platform/schemas'
import { parseObject } from '../../../platform/text/json'
import { MAX_SEARCH_LENGTH, MAX_TAG_IDS } from '../../limits'
import { SomeTagIds } from '../../tags/schemas'
import { Rules } from './rule-schemas'

/** Comma-separated or repeated. */
export const QueryList = z
  .union([z.string(), z.array(z.string())])
  .transform((given) => [given].flat().flatMap((list) => list.split(',').map((item) => item.trim())))

const QueryTagIds = QueryList.pipe(SomeTagIds).openapi({
  type: 'array',
  items: { type: 'string', format: 'uuid' },
  minItems: 1,
  maxItems: MAX_TAG_IDS,
})

const RULES_AS_TEXT = `Expected a segment's filter as JSON text, such as {"match":"all","conditions":[...]}`

const QueryRules = z
  .string(RULES_AS_TEXT)
  .transform((json, context): unknown => {
    const rules = parseObject(json)
    if (!rules) context.addIssue(RULES_AS_TEXT)
    return rules ?? z.NEVER
  })
  .pipe(Rules)
  .openapi({
    type: 'string',
    description: "Meets these conditions: a segment's filter, unsaved, as JSON text.",
    example: '{"match":"all","conditions":[{"field":"stage","operator":"eq","value":"Active"}]}',
  })

const SearchIn = z.enum(['basics', 'all'])

type Part<Schema extends z.ZodType> = z.ZodOptional<Schema>

type FilterShape<Ids extends z.ZodType, Flag extends z.ZodType, Group extends z.ZodType> = {
  [Name in 'tag_ids' | 'all_tag_ids' | 'not_tag_ids']: Part<Ids>
} & {
  untagged: Part<Flag>
  is_unsubscribed: Part<Flag>
  email: Part<typeof Email>
  search: Part<z.ZodString>
  search_in: Part<typeof SearchIn>
  stage: Part<typeof Name>
  segment_id: Part<typeof Id>
  import_id: Part<typeof Id>
  rules: Part<Group>
}

/** One filter, though a query string and a body spell lists, booleans and rules differently. */
function filterShape<Ids extends z.ZodType, Flag extends z.ZodType, Group extends z.ZodType>(
  ids: Ids,
  flag: Flag,
  rules: Group,
): FilterShape<Ids, Flag, Group> {
  const part = <Schema extends z.ZodType>(schema: Schema, description: string): Part<Schema> =>
    schema.optional().openapi({ description })
  return {
    tag_ids: part(ids, 'Has any of these tags.'),
    all_tag_ids: part(ids, 'Has all of these tags.'),
    not_tag_ids: part(ids, 'Has none of these tags.'),
    untagged: part(flag, 'Has no tag (true), or has some (false).'),
    is_unsubscribed: part(flag, 'Is unsubscribed (true), or is not (false).'),
    email: part(Email, 'Has this address, as its `email` or among its `other_emails`. In a URL, write + as %2B.'),
    search: part(text(MAX_SEARCH_LENGTH), 'Every word occurs in an address, a name, the company or the phone.'),
    search_in: part(
      SearchIn,
      'With `all`, the search also covers the notes and the text in custom fields. The default is `basics`.',
    ),
    stage: part(Name, 'Is in this stage.'),
    segment_id: part(Id, 'Is a member of this saved segment.'),
    import_id: part(Id, 'Was created or updated by this import. It works for as long as the import is kept.'),
    rules: rules.optional(),
  }
}

export const Filter = z.strictObject(filterShape(SomeTagIds, z.boolean(), Rules)).openapi('Filter')

export const FilterQuery = z.strictObject(filterShape(QueryTagIds, QueryBoolean, QueryRules))

export const ContactQuery = FilterQuery.extend({
  sort: z.string().default('created_at').openapi({
    description: "A built-in field, or a defined field's key; `-` in front reverses. ",
    example: '-created_at',
  }),
  ...PageQuery.shape,
})

export type Filter = Omit<z.infer<typeof Filter>, 'rules'> & {
  rules?: Rules | undefined
  /** Where errors say that the rules are, if not in `rules`. */
  rulesPath?: string
}
export type ContactQuery = z.infer<typeof ContactQuery>

export function isEmptyFilter({ search, search_in: _, ...rest }: Filter): boolean {
  return !search?.trim() && Object.values(rest).every((part) => part === undefined)
}
