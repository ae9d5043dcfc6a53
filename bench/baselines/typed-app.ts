// What an expert would build for this one workspace and these very questions: a typed column for each field.
// It has no workspaces, keys, audit log or validation, which all counts in its favour.
import { serve } from '@hono/node-server'
import { type Context, Hono } from 'hono'
import { orderOf, type Sort, type SortField, sequenceOf } from '../query.ts'
import { type Engine, type Filter, literal, type Row, SORT_COLUMNS, whereOf } from './typed-sql.ts'

const PAGE_SIZE = 50

const SHOWN = `id, email, first_name, last_name, phone, company, notes, stage, is_unsubscribed, city, score, country,
  interests, is_member, amount, renews_on, created_at, updated_at, last_interaction_at`

function filterOf(c: Context): Filter {
  const { tag_ids, all_tag_ids, not_tag_ids, untagged, search, rules } = c.req.query()
  const [any, all, none] = [tag_ids, all_tag_ids, not_tag_ids].map((ids) => ids?.split(','))
  return { any, all, none, untagged: untagged === 'true', search, rules: rules && JSON.parse(rules) }
}

export function typedApp(engine: Engine): Hono {
  async function count(filter: Filter): Promise<number> {
    const query =
      engine.shortcut?.(filter) ?? `SELECT count(*) AS total FROM contacts c WHERE ${whereOf(filter, engine)}`
    return Number((await engine.run(query))[0]?.total)
  }

  /** By keyset. The contacts without a value come last, and are asked for only if the page has room for them. */
  async function page(filter: Filter, sort: Sort | undefined, cursor: string | undefined): Promise<Row[]> {
    const read = (condition: string, order: string): Promise<Row[]> =>
      engine.run(`
        SELECT ${SHOWN}, ${engine.tagIds} AS tags FROM contacts c
        WHERE ${whereOf(filter, engine)} AND ${condition} ORDER BY ${order} LIMIT ${PAGE_SIZE}`)
    const after = cursor && JSON.parse(Buffer.from(cursor, 'base64url').toString())[1]
    if (!sort) return read(`id > ${literal(after ?? 0)}`, 'id')
    const { field, descending } = orderOf(sort)
    const [column, direction, beyond] = [SORT_COLUMNS[field], ...(descending ? ['DESC', '<'] : ['ASC', '>'])]
    const value = after && positionIn(field, after[0])
    const rest = after ? `(${column}, id) ${beyond} (${value}, ${literal(after[1])})` : `${column} IS NOT NULL`
    const rows = await read(rest, `${column} ${direction}, id ${direction}`)
    if (rows.length === PAGE_SIZE) return rows
    return [...rows, ...(await read(`${column} IS NULL`, `id ${direction}`))].slice(0, PAGE_SIZE)
  }

  return new Hono()
    .get('/api/contacts/count', async (c) => c.json({ total: await count(filterOf(c)) }))
    .get('/api/contacts/facets', async (c) => {
      const where = whereOf(filterOf(c), engine)
      const [tags, pairs] = await Promise.all([
        engine.run(engine.countByTag(where)),
        engine.run(`SELECT stage, country, count(*) AS count FROM contacts c WHERE ${where} GROUP BY 1, 2`),
      ])
      const facets = { tag: summed(tags, 'value'), stage: summed(pairs, 'stage'), country: summed(pairs, 'country') }
      return c.json({ total: sum(pairs), facets })
    })
    .get('/api/contacts', async (c) => {
      // The benchmark sends no other sort.
      const [filter, sort] = [filterOf(c), c.req.query('sort') as Sort | undefined]
      const [rows, total] = await Promise.all([page(filter, sort, c.req.query('cursor')), count(filter)])
      const data = rows.map((row) => ({ ...row, tags: [row.tags].flat().map((id) => ({ id, name: `t${id}` })) }))
      return c.json({ data, total })
    })
    .patch('/api/contacts/:id', async (c) => {
      const { notes, company } = await c.req.json<Row>()
      const change = notes ? `notes = ${literal(notes)}` : engine.setCompany(literal(company))
      const [now, id] = [literal(new Date().toISOString()), sequenceOf(c.req.param('id'))]
      await engine.run(`UPDATE contacts SET ${change}, updated_at = ${now} WHERE id = ${id}`)
      return c.body(null, 204)
    })
}

/** A cursor has an option in lower case, and DuckDB does not cast text to a date in a comparison of rows. */
function positionIn(field: SortField, value: unknown): string {
  if (field === 'country') return literal(String(value).toUpperCase())
  return field === 'renews_on' ? `DATE ${literal(value)}` : literal(value)
}

const sum = (rows: Row[]): number => rows.reduce((total, { count }) => total + Number(count), 0)

function summed(rows: Row[], column: string): object[] {
  return [...Map.groupBy(rows, (row) => row[column])]
    .map(([value, group]) => ({ value: value === null ? null : String(value), count: sum(group) }))
    .sort((a, b) => b.count - a.count)
}

/** Tells the parent process the port. */
export function serveToParent(app: Hono): void {
  serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) => process.send?.(port))
  process.on('disconnect', () => process.exit())
}
