// Fills Tagbook's tables with the least SQL that can: nothing is parsed, checked, looked up or counted.
// Only the D1 calls are timed. Making the ids, tokens, bitmaps and JSON is free.
import { Hono } from 'hono'
import { v7 as uuid } from 'uuid'
import { searchTokens } from '../../../src/book/index/search-index'
import type { Person } from '../../data.ts'

type Body = { first: number; people: Person[] }

const BASE = 2 ** 32
const tagKey = (name: string): number => BASE + 1 + Number(name.slice(1))
const values = (count: number): string => Array.from({ length: count }, (_, i) => `value ->> ${i}`).join()

const CONTACTS =
  'contacts (key, book, id, created_at, updated_at, email, first_name, last_name, phone, company, custom_fields)'

function rowsOf({ first, people }: Body): { contact: unknown[]; search: unknown[]; links: number[][] }[] {
  return people.map((person, i) => {
    const [key, now] = [BASE + first + i, Date.now()]
    const { email, first_name, last_name, phone, company, custom_fields, tags } = person
    return {
      contact: [key, 1, uuid(), now, now, email, first_name, last_name, phone, company, JSON.stringify(custom_fields)],
      search: [key, ...searchTokens({ ...person, other_emails: null })],
      links: tags.map((name) => [key, tagKey(name)]),
    }
  })
}

/** A chunk is one whole block of 2,048 contacts. */
function bitmapsOf({ first, people }: Body): unknown[][] {
  const blocks = new Map<string, Uint8Array>()
  for (const [i, { tags }] of people.entries()) {
    for (const name of ['contacts', 'tagged', ...tags.map((tag) => `tag:${tagKey(tag)}`)]) {
      const bits = blocks.get(name) ?? new Uint8Array(256)
      bits[i >> 3] = (bits[i >> 3] ?? 0) | (0x80 >> (i & 7))
      blocks.set(name, bits)
    }
  }
  return [...blocks].map(([name, bits]) => [name, first / 2048, bits.toHex()])
}

async function timed(work: () => Promise<unknown>): Promise<Response> {
  const started = performance.now()
  await work()
  return Response.json({ ms: performance.now() - started })
}

export default new Hono<{ Bindings: { DB: D1Database } }>()
  .post('/open', ({ env: { DB } }) =>
    timed(() =>
      DB.batch([
        DB.prepare(
          `INSERT INTO books (number, workspace_id, version, last_contact_key, last_tag_key) VALUES (1, '', '', ${BASE}, ${BASE})`,
        ),
        DB.prepare(`
          WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 50)
          INSERT INTO tags (key, workspace_id, id, name, folded_name, search_name, created_at, updated_at)
          SELECT ${BASE} + i, '', i, i, i, i, 0, 0 FROM n`),
      ]),
    ),
  )
  .post('/bulk', async ({ env: { DB }, req }) => {
    const body = await req.json<Body>()
    const rows = rowsOf(body)
    const insert = (into: string, selected: string, list: unknown[]): D1PreparedStatement =>
      DB.prepare(`INSERT INTO ${into} SELECT ${selected} FROM json_each(?)`).bind(JSON.stringify(list))
    const ids = rows.map(({ contact }) => contact[2])
    const statements = [
      insert(
        CONTACTS,
        values(11),
        rows.map(({ contact }) => contact),
      ),
      insert(
        'contact_tags',
        values(2),
        rows.flatMap(({ links }) => links),
      ),
      insert('bitmaps', `1, ${values(2)}, unhex(value ->> 2)`, bitmapsOf(body)),
      insert('events', "NULL, '', '', '', 0, value, '{}'", [ids, [...ids, ...ids]]),
      insert(
        'contact_search (rowid, words, phone)',
        values(3),
        rows.map(({ search }) => search),
      ),
    ]
    return timed(() => DB.batch(statements))
  })
  .post('/rows/:calls', async ({ env: { DB }, req }) => {
    const rows = rowsOf(await req.json<Body>()).map(({ contact, search, links }) => [
      DB.prepare(
        `INSERT INTO ${CONTACTS} VALUES (${contact.map(() => '?')}) ON CONFLICT (book, email) DO UPDATE SET updated_at = excluded.updated_at`,
      ).bind(...contact),
      DB.prepare('INSERT OR REPLACE INTO contact_search (rowid, words, phone) VALUES (CAST(? AS INTEGER), ?, ?)').bind(
        ...search,
      ),
      ...links.map((link) => DB.prepare('INSERT OR IGNORE INTO contact_tags VALUES (?, ?)').bind(...link)),
    ])
    const calls = req.param('calls') === 'each-row' ? rows : rows.flat().map((statement) => [statement])
    return timed(async () => {
      for (const statements of calls) await DB.batch(statements)
    })
  })
