// SQL over one typed table, for Postgres and DuckDB. Values are written into it, so the planner sees each of them.
import type { Rule, Rules, SortField } from '../query.ts'

export type Row = Record<string, unknown>

export type Filter = {
  any?: string[]
  all?: string[]
  none?: string[]
  untagged: boolean
  search?: string
  rules?: Rules
}

/** What differs between the two. The table `contacts` goes by `c`. */
export type Engine = {
  run: (sql: string) => Promise<Row[]>
  /** Without ids, any tag at all. */
  hasAny: (ids?: string[]) => string
  /** A contact's tag ids, as a list. */
  tagIds: string
  /** Gives `value` and `count` for each tag. */
  countByTag: (where: string) => string
  /** A faster way to some totals. */
  shortcut?: (filter: Filter) => string | undefined
  /** The assignments that change a company, and whatever is derived from it. */
  setCompany: (company: string) => string
}

export const SORT_COLUMNS: Record<SortField, string> = {
  email: 'email',
  last_name: 'last_name_order',
  company: 'company_order',
  amount: 'amount',
  renews_on: 'renews_on',
  country: 'country',
}

export function literal(value: unknown): string {
  if (Array.isArray(value)) return value.map(literal).join()
  return typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value ?? 'NULL')
}

export function whereOf({ any, all = [], none, untagged, search, rules }: Filter, engine: Engine): string {
  const parts = [
    any && engine.hasAny(any),
    ...all.map((id) => engine.hasAny([id])),
    none && `NOT ${engine.hasAny(none)}`,
    untagged && `NOT ${engine.hasAny()}`,
    search && `searched LIKE ${literal(`%${search}%`)}`,
    rules && groupSql(rules, engine),
  ]
  return parts.filter(Boolean).join(' AND ') || 'true'
}

function groupSql({ match, conditions }: Rules, engine: Engine): string {
  // Postgres turns one EXISTS into a semi-join, and two that are joined by OR into subplans.
  const tags = conditions.flatMap((part) => ('match' in part || part.operator !== 'has' ? [] : String(part.value)))
  if (match === 'any' && tags.length === conditions.length) return engine.hasAny(tags)
  const parts = conditions.map((part) => ('match' in part ? groupSql(part, engine) : ruleSql(part, engine)))
  return `(${parts.join(match === 'all' ? ' AND ' : ' OR ')})`
}

function ruleSql({ field, operator, value }: Rule, engine: Engine): string {
  if (field === 'tag') return `${operator === 'has' ? '' : 'NOT '}${engine.hasAny([String(value)])}`
  if (field === 'interests') return `interests && ARRAY[${literal(value)}]`
  const column = field.replace('consent.', '')
  if (operator === 'contains') return `${column === 'company' ? 'company_order' : column} LIKE ${literal(`%${value}%`)}`
  if (operator === 'in') return `${column} IN (${literal(value)})`
  const signs: Partial<Record<Rule['operator'], string>> = { eq: '=', neq: 'IS DISTINCT FROM', gte: '>=', lt: '<' }
  return `${column} ${signs[operator]} ${literal(value)}`
}
