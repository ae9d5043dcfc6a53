// What a user would build instead of Tagbook: Hono and Drizzle over three tables. It has no keys, audit
// log, validation or cache, which all counts in its favour: the bearer token is simply the workspace's id.
import { type SQL, sql } from 'drizzle-orm'
import { type Context, Hono } from 'hono'
import type { Person } from '../data.ts'
import type { Filter, Queries } from './queries.ts'

export type Row = Record<string, unknown>

export type Store = {
  run: (query: SQL) => Promise<Row[]>
  /** Rows as a table with these columns, from one parameter. */
  table: (columns: Record<string, string>, rows: Row[]) => SQL
}

export function baselineApp(storeOf: (c: Context) => Store, queries: Queries): Hono {
  const { idType, newId } = queries
  const workspaceOf = (c: Context): string => c.req.header('Authorization')?.slice('Bearer '.length) ?? ''
  const tagIds = new Map<string, string>()
  const filterOf = (c: Context): Filter => {
    const { tag_ids, all_tag_ids, not_tag_ids, untagged, search, segment_id } = c.req.query()
    const [any, all, none] = [tag_ids, all_tag_ids, not_tag_ids].map((ids) => ids?.split(','))
    const [t0 = '', t1 = '', t2 = ''] = ['t0', 't1', 't2'].map((name) => tagIds.get(name))
    const isHigh = sql`${queries.score} >= 80`
    const segment = {
      tags: { any: [t0, t1, t2] },
      mixed: { all: [t0, t1], test: sql`(${isHigh} OR lower(c.company) LIKE '%gmbh%')` },
      fields: { test: isHigh },
    }[String(segment_id)]
    return { workspace: workspaceOf(c), any, all, none, untagged: untagged === 'true', search, ...segment }
  }
  const count = async (c: Context): Promise<number> =>
    Number((await storeOf(c).run(queries.count(filterOf(c))))[0]?.total)
  let clock = 0

  async function insert(c: Context, people: Person[]): Promise<Row[]> {
    const { run, table } = storeOf(c)
    const workspace_id = workspaceOf(c)
    const rows = people.map((person) => ({
      ...person,
      id: newId(),
      workspace_id,
      custom_fields: JSON.stringify(person.custom_fields),
      created_at: ++clock,
    }))
    const text = ['workspace_id', 'email', 'first_name', 'last_name', 'phone', 'company', 'notes', 'custom_fields']
    const columns = { id: idType, created_at: 'bigint', ...Object.fromEntries(text.map((name) => [name, 'text'])) }
    await run(sql`INSERT INTO contacts (${sql.raw(Object.keys(columns).join())}) SELECT * FROM ${table(columns, rows)}`)
    const links = rows.flatMap(({ id, tags }) => tags.map((name) => ({ contact_id: id, tag_name: name })))
    if (links.length === 0) return rows
    await run(sql`
      INSERT INTO contact_tags (contact_id, tag_id)
      SELECT contact_id, (SELECT id FROM tags WHERE workspace_id = ${workspace_id} AND name = tag_name)
      FROM ${table({ contact_id: idType, tag_name: 'text' }, links)}`)
    return rows
  }

  return new Hono()
    .get('/health', async (c) => c.json(await storeOf(c).run(sql`SELECT 1 AS one`)))
    .get('/api/contacts/count', async (c) => c.json({ total: await count(c) }))
    .get('/api/contacts', async (c) => {
      const { run } = storeOf(c)
      const { cursor = '0', sort = 'created_at' } = c.req.query()
      const rows = await run(
        queries.page(
          filterOf(c),
          Number(cursor),
          { email: sql`c.email`, score: sql`${queries.score}, c.created_at` }[sort] ?? sql`c.created_at`,
        ),
      )
      const ids = rows.map((row) => row.id)
      const links =
        ids.length > 0
          ? await run(
              sql`SELECT contact_id, id, name FROM contact_tags JOIN tags ON id = tag_id WHERE contact_id IN ${ids}`,
            )
          : []
      const data = rows.map((row) => ({ ...row, tags: links.filter((link) => link.contact_id === row.id) }))
      return c.json({ data, total: await count(c) })
    })
    .post('/api/contacts', async (c) => c.json((await insert(c, [await c.req.json()]))[0], 201))
    .post('/api/contacts/bulk', async (c) =>
      c.json({ created: (await insert(c, (await c.req.json<{ contacts: Person[] }>()).contacts)).length }),
    )
    .post('/api/tags', async (c) => {
      const [id, { name }] = [newId(), await c.req.json<{ name: string }>()]
      await storeOf(c).run(sql`INSERT INTO tags (id, workspace_id, name) VALUES (${id}, ${workspaceOf(c)}, ${name})`)
      tagIds.set(name, id)
      return c.json({ id }, 201)
    })
    .post('/api/tags/:tag/contacts/:contact', async (c) => {
      const { tag, contact } = c.req.param()
      await storeOf(c).run(sql`INSERT INTO contact_tags (contact_id, tag_id) VALUES (${contact}, ${tag})`)
      return c.body(null, 204)
    })
}
