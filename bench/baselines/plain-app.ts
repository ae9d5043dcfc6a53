// What a user would first build instead of Tagbook: Hono and Drizzle over three tables, with UUID keys, a join,
// COUNT(DISTINCT) and LIKE. It has no keys, audit log, validation or cache, which all counts in its favour: the
// bearer token is simply the workspace's id.
import { and, or, type SQL, sql } from 'drizzle-orm'
import { type Context, Hono } from 'hono'
import type { Person } from '../data.ts'

export type Store = { run: (query: SQL) => Promise<Record<string, unknown>[]> }

const PAGE_SIZE = 50
const SEARCHED = ['email', 'first_name', 'last_name', 'company', 'phone']

export function plainApp(storeOf: (c: Context) => Store, like: 'LIKE' | 'ILIKE'): Hono {
  const workspaceOf = (c: Context): string => c.req.header('Authorization')?.slice('Bearer '.length) ?? ''
  const matching = (c: Context): SQL => {
    const [any, search] = [c.req.query('tag_ids')?.split(','), c.req.query('search')]
    const where = and(
      sql`c.workspace_id = ${workspaceOf(c)}`,
      any && sql`ct.tag_id IN ${any}`,
      search ? or(...SEARCHED.map((column) => sql`${sql.raw(`c.${column} ${like}`)} ${`%${search}%`}`)) : undefined,
    )
    return sql`contacts c ${any && sql`JOIN contact_tags ct ON ct.contact_id = c.id`} WHERE ${where}`
  }
  const count = async (c: Context): Promise<number> => {
    const counted = c.req.query('tag_ids') ? sql`DISTINCT c.id` : sql`*`
    return Number((await storeOf(c).run(sql`SELECT count(${counted}) AS total FROM ${matching(c)}`))[0]?.total)
  }

  return new Hono()
    .get('/health', async (c) => c.json(await storeOf(c).run(sql`SELECT 1 AS one`)))
    .get('/api/contacts/count', async (c) => c.json({ total: await count(c) }))
    .get('/api/contacts', async (c) => {
      const { run } = storeOf(c)
      const distinct = c.req.query('tag_ids') ? sql`DISTINCT` : undefined
      const rows = await run(sql`SELECT ${distinct} c.* FROM ${matching(c)} ORDER BY c.created_at LIMIT ${PAGE_SIZE}`)
      const ids = rows.map((row) => row.id)
      const linksOf = sql`SELECT contact_id, id, name FROM contact_tags JOIN tags ON id = tag_id WHERE contact_id IN ${ids}`
      const links = ids.length > 0 ? await run(linksOf) : []
      const data = rows.map((row) => ({ ...row, tags: links.filter((link) => link.contact_id === row.id) }))
      return c.json({ data, total: await count(c) })
    })
    .post('/api/contacts', async (c) => {
      const { run } = storeOf(c)
      const { email, first_name, last_name, phone, company, notes, custom_fields, tags } = await c.req.json<Person>()
      const [id, workspace] = [crypto.randomUUID(), workspaceOf(c)]
      const texts = [email, first_name, last_name, phone, company, notes, JSON.stringify(custom_fields)]
      await run(sql`INSERT INTO contacts VALUES ${[id, workspace, ...texts, Date.now()]}`)
      if (tags.length > 0) {
        await run(
          sql`INSERT INTO contact_tags SELECT ${id}, id FROM tags WHERE workspace_id = ${workspace} AND name IN ${tags}`,
        )
      }
      return c.json({ id }, 201)
    })
    .patch('/api/contacts/:id', async (c) => {
      const { notes } = await c.req.json<Person>()
      await storeOf(c).run(sql`UPDATE contacts SET notes = ${notes} WHERE id = ${c.req.param('id')}`)
      return c.body(null, 204)
    })
    .post('/api/tags/:tag/contacts/:contact', async (c) => {
      const { tag, contact } = c.req.param()
      await storeOf(c).run(sql`INSERT INTO contact_tags (contact_id, tag_id) VALUES (${contact}, ${tag})`)
      return c.body(null, 204)
    })
}
