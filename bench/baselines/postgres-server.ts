// A baseline app on Node with a warm connection pool, which is Postgres at its best.
import { drizzle } from 'drizzle-orm/node-postgres'
import type { Hono } from 'hono'
import pg from 'pg'
import type { Person } from '../data.ts'
import { plainApp } from './plain-app.ts'
import { serveToParent, typedApp } from './typed-app.ts'
import { type Engine, type Filter, literal } from './typed-sql.ts'

const TUNING = '-c work_mem=256MB -c random_page_cost=1.1 -c effective_cache_size=8GB -c jit=off'

const [host, database] = process.argv.slice(2)
const options = database === 'tuned' ? TUNING : undefined
const pool = new pg.Pool({ host, database, options, user: 'postgres', idleTimeoutMillis: 0 })

// The cluster has stopped.
pool.on('error', () => process.exit(1))

/** Totals of tags alone come from the assignments' index, without the contacts. */
function shortcut({ any, all, none, untagged, search, rules }: Filter): string | undefined {
  if ([any, all, none, untagged, search, rules].filter(Boolean).length !== 1) return undefined
  // This beat DISTINCT in a subquery, UNION, a merge of sorted ranges and a semi-join, each about fivefold.
  const countAny = (ids: string[]): string =>
    `(SELECT count(${ids.length === 1 ? '*' : 'DISTINCT contact_id'}) FROM contact_tags WHERE tag_id IN (${literal(ids)}))`
  if (any) return `SELECT ${countAny(any)} AS total`
  if (none) return `SELECT count(*) - ${countAny(none)} AS total FROM contacts`
  if (untagged) return 'SELECT count(*) - (SELECT count(DISTINCT contact_id) FROM contact_tags) AS total FROM contacts'
  const holders = all?.map((id, i) => `(SELECT contact_id FROM contact_tags WHERE tag_id = ${literal(id)}) t${i}`)
  return holders && `SELECT count(*) AS total FROM ${holders.join(' NATURAL JOIN ')}`
}

const engine: Engine = {
  run: async (sql) => (await pool.query(sql)).rows,
  hasAny: (ids) =>
    `EXISTS (SELECT FROM contact_tags WHERE contact_id = c.id ${ids ? `AND tag_id IN (${literal(ids)})` : ''})`,
  tagIds: 'ARRAY(SELECT tag_id FROM contact_tags WHERE contact_id = c.id)',
  countByTag: (where) => `
    SELECT held.tag_id AS value, count(*) AS count FROM contact_tags held
    ${where === 'true' ? '' : `JOIN contacts c ON c.id = held.contact_id WHERE ${where}`} GROUP BY 1`,
  shortcut,
  setCompany: (company) => `company = ${company}`,
}

function tunedApp(): Hono {
  return (
    typedApp(engine)
      // An edit takes its page out of the visibility map, and the samples' edits would add up to slow the index-only scans.
      .post('/tidy', async (c) => c.json(await engine.run('VACUUM (INDEX_CLEANUP OFF) contacts')))
      .post('/api/contacts', async (c) => {
        const { tags, custom_fields, ...person } = await c.req.json<Person>()
        const given = Object.entries({ ...person, ...custom_fields })
        const { rows } = await pool.query(
          `WITH added AS (
            INSERT INTO contacts (${given.map(([name]) => name)}) VALUES (${given.map((_, i) => `$${i + 2}`)}) RETURNING id
          ), linked AS (INSERT INTO contact_tags SELECT id, unnest($1::integer[]) FROM added)
          SELECT id FROM added`,
          [tags.map((name) => name.slice(1)), ...given.map(([, value]) => value)],
        )
        return c.json(rows[0], 201)
      })
      .post('/api/tags/:tag/contacts/:contact', async (c) => {
        await pool.query('INSERT INTO contact_tags VALUES ($1, $2)', [c.req.param('contact'), c.req.param('tag')])
        return c.body(null, 204)
      })
  )
}

const db = drizzle({ client: pool })
serveToParent(
  database === 'tuned'
    ? tunedApp()
    : plainApp(() => ({ run: async (query) => (await db.execute(query)).rows }), 'ILIKE'),
)
