import { and, or, type SQL, sql } from 'drizzle-orm'

export type Filter = {
  workspace: string
  any?: string[]
  all?: string[]
  none?: string[]
  untagged: boolean
  search?: string
  /** A segment's conditions on fields. */
  test?: SQL
}

export type Queries = {
  idType: string
  newId: () => string
  /** The custom field `score`. */
  score: SQL
  page: (filter: Filter, after: number, order: SQL) => SQL
  count: (filter: Filter) => SQL
}

const PAGE_SIZE = 50
const SEARCHED = ['email', 'first_name', 'last_name', 'company', 'phone']

const hasAny = (ids?: string[]): SQL =>
  sql`EXISTS (SELECT 1 FROM contact_tags WHERE contact_id = c.id ${ids && sql`AND tag_id IN ${ids}`})`

function excluding({ workspace, none, untagged, test }: Filter): (SQL | undefined)[] {
  return [
    sql`c.workspace_id = ${workspace}`,
    test,
    none && sql`NOT ${hasAny(none)}`,
    untagged ? sql`NOT ${hasAny()}` : undefined,
  ]
}

/** UUID keys, a join, COUNT(DISTINCT) and LIKE. */
export function plainQueries(idType: string, like: 'LIKE' | 'ILIKE'): Queries {
  const matching = (filter: Filter): SQL => {
    const { any, all, search } = filter
    const where = and(
      ...excluding(filter),
      any && sql`ct.tag_id IN ${any}`,
      all &&
        sql`c.id IN (SELECT contact_id FROM contact_tags WHERE tag_id IN ${all} GROUP BY 1 HAVING count(*) = ${all.length})`,
      search ? or(...SEARCHED.map((column) => sql`${sql.raw(`c.${column} ${like}`)} ${`%${search}%`}`)) : undefined,
    )
    return sql`contacts c ${any && sql`JOIN contact_tags ct ON ct.contact_id = c.id`} WHERE ${where}`
  }
  return {
    idType,
    score: like === 'LIKE' ? sql`(c.custom_fields ->> 'score')` : sql`(c.custom_fields::jsonb ->> 'score')::int`,
    newId: () => crypto.randomUUID(),
    page: (filter, after, order) =>
      sql`SELECT ${filter.any && sql`DISTINCT`} c.* FROM ${matching(filter)} AND c.created_at > ${after} ORDER BY ${order} LIMIT ${PAGE_SIZE}`,
    count: (filter) => sql`SELECT count(${filter.any ? sql`DISTINCT c.id` : sql`*`}) AS total FROM ${matching(filter)}`,
  }
}

/** Integer keys, counts from the covering indexes alone, semi-joins, and one trigram index. */
export function tunedQueries(): Queries {
  const matching = (filter: Filter): SQL => {
    const { any, all = [], search } = filter
    const searched = search ? sql`c.searched LIKE ${`%${search}%`}` : undefined
    return sql`contacts c WHERE ${and(...excluding(filter), any && hasAny(any), ...all.map((id) => hasAny([id])), searched)}`
  }
  // This beat DISTINCT in a subquery, UNION, a merge of sorted ranges and a semi-join, each about fivefold.
  const countAny = (ids: string[]): SQL =>
    sql`(SELECT count(${ids.length === 1 ? sql`*` : sql`DISTINCT contact_id`}) FROM contact_tags WHERE tag_id IN ${ids})`
  const holders = (id: string): SQL => sql`(SELECT contact_id FROM contact_tags WHERE tag_id = ${id})`
  let lastId = 0
  return {
    idType: 'integer',
    score: sql`(c.fields -> 'score')::int`,
    newId: () => String(++lastId),
    page: (filter, after, order) =>
      sql`SELECT c.* FROM ${matching(filter)} AND c.created_at > ${after} ORDER BY ${order} LIMIT ${PAGE_SIZE}`,
    count(filter) {
      const { workspace, any, all, none, untagged, search, test } = filter
      const isOnePart = [any, all, none, untagged, search, test].filter(Boolean).length === 1
      if (isOnePart && any) return sql`SELECT ${countAny(any)} AS total`
      if (isOnePart && none) {
        return sql`SELECT count(*) - ${countAny(none)} AS total FROM contacts WHERE workspace_id = ${workspace}`
      }
      if (!(isOnePart && all)) return sql`SELECT count(*) AS total FROM ${matching(filter)}`
      const [first, ...others] = all.map((id, i) => sql`${holders(id)} ${sql.identifier(`t${i}`)}`)
      return sql`SELECT count(*) AS total FROM ${first} ${sql.join(others.map((other) => sql` JOIN ${other} USING (contact_id)`))}`
    },
  }
}
