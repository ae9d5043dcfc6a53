// Compares the counters, bitmaps, columns and search index with the base tables, and builds them again. Both go in
// steps: the contacts block by block, then the tags, then the book's own counters.

import { type SQL, sql } from 'drizzle-orm'
import { z } from 'zod'
import { each, int, only, type Statement } from '../../platform/db/sql'
import { CHUNK_CONTACTS, RECOUNTED_LINKS } from '../../platform/limits'
import { selectOtherEmails } from '../addresses'
import { requireUnchanged } from '../contacts'
import { type KeyRange, keyOf, restOfBook, Sequence, sequenceOf, wholeBook, within } from '../key-range'
import type { Scope } from '../scope'
import { STAGE_NUMBERS, stageBits } from '../stages'
import { BLOCK_BITS, BLOCK_BYTES, blockOf, changedBlocks, updateBitmaps } from './bitmaps'
import { NEWEST_POINT, parsePoint } from './changes'
import { CATALOG, forgetBlock, parseCatalog } from './columns/catalog'
import { countWrongColumns } from './columns/check'
import type { IndexedContact } from './search-check'
import { countMisindexed } from './search-check'
import { indexContacts, SEARCHED_FIELDS } from './search-index'

export const DerivedPosition = z.union([
  z.strictObject({
    block: z
      .int()
      .min(0)
      .max(2 ** 21 - 1),
  }),
  z.strictObject({ afterTag: Sequence }),
])

export type DerivedPosition = z.infer<typeof DerivedPosition>

/** How many counters, bitmap blocks and contacts in the search index are wrong. */
export type Faults = { counters: number; bitmaps: number; search: number }

export type Step = {
  /** Reads whether this step's part is right. */
  check: () => Promise<Partial<Faults>>
  /** Make it right, in one transaction. */
  statements: Statement[]
  next: DerivedPosition | undefined
}

const OWN_BITMAPS = [
  'contacts',
  'tagged',
  'unsubscribed',
  'staged',
  ...STAGE_NUMBERS.map((number) => `stage:${number}`),
]

export function rebuildStep(scope: Scope, position: DerivedPosition): Promise<Step> {
  return 'block' in position ? blockStep(scope, position.block) : tagStep(scope, position.afterTag)
}

async function blockStep(scope: Scope, block: number): Promise<Step> {
  const range = { from: keyOf(scope, block * BLOCK_BITS), to: keyOf(scope, (block + 1) * BLOCK_BITS - 1) }
  const [contacts, book] = await scope.db.batch([
    sql<IndexedContact>`
      SELECT key, revision, ${sql.raw(SEARCHED_FIELDS.join(', '))} FROM contacts WHERE key ${within(range)}`,
    sql<{ last_key: number; point: string | null; catalog: string | null }>`
      SELECT ${lastKey(scope, sql`contacts`, sql`last_contact_key`)} AS last_key, ${NEWEST_POINT} AS point, ${CATALOG} AS catalog
      FROM books WHERE number = ${scope.book}`,
  ])
  const [point, catalog] = [parsePoint(only(book).point), parseCatalog(only(book).catalog)]
  const members = membersIn(range)
  const stored = sql`
    bitmaps WHERE book = ${scope.book} AND block = ${block} AND name IN (
      SELECT 'tag:' || key FROM tags WHERE key ${within(wholeBook(scope))}
      UNION ALL SELECT value FROM ${each(OWN_BITMAPS)}
    )`
  const wrongBlocks = sql<{ bitmaps: number }>`
    SELECT count(DISTINCT name) AS bitmaps FROM (
      SELECT name FROM (
        SELECT name, bits FROM (${changedBlocks(members, null)})
        UNION ALL SELECT name, bits FROM ${stored} AND bits != zeroblob(${int(BLOCK_BYTES)})
      ) GROUP BY name, bits HAVING count(*) = 1
    )`
  const addresses = selectOtherEmails(sql`contacts WHERE key ${within(range)}`)
  const indexed = sql`contact_addresses WHERE contact_key ${within(range)}`
  const wrongAddresses = sql<{ search: number }>`
    SELECT count(DISTINCT contact_key) AS search FROM (
      SELECT contact_key FROM (${addresses} UNION ALL SELECT contact_key, email, book FROM ${indexed})
      GROUP BY contact_key, email HAVING count(*) = 1
    )`
  return {
    async check() {
      const [blocks, misfiled] = await scope.db.batch([wrongBlocks, wrongAddresses])
      return {
        bitmaps:
          only(blocks).bitmaps + (point && catalog ? await countWrongColumns(scope, block, catalog, point[0]) : 0),
        search: only(misfiled).search + (await countMisindexed(scope, range, contacts)),
      }
    },
    get statements() {
      return [
        ...requireUnchanged(contacts),
        sql`DELETE FROM ${stored}`,
        updateBitmaps(scope, members),
        ...forgetBlock(scope, block),
        sql`DELETE FROM ${indexed}`,
        sql`INSERT OR REPLACE INTO contact_addresses (contact_key, email, book) ${addresses}`,
        sql`
          DELETE FROM contact_search
          WHERE rowid ${within(range)} AND +rowid NOT IN (SELECT key FROM contacts WHERE key ${within(range)})`,
        ...indexContacts(
          sql`0`,
          contacts.map((contact) => [contact.key, contact]),
        ),
      ]
    },
    next: block < blockOf(only(book).last_key) ? { block: block + 1 } : { afterTag: 0 },
  }
}

function lastKey(scope: Scope, table: SQL, counter: SQL): SQL {
  return sql`max(${counter}, coalesce((SELECT max(key) FROM ${table} WHERE key ${within(wholeBook(scope))}), 0))`
}

function membersIn(range: KeyRange): SQL {
  const [contacts, links] = [
    sql`contacts WHERE key ${within(range)}`,
    sql`contact_tags WHERE contact_key ${within(range)}`,
  ]
  return sql`
    SELECT 'contacts', key, 1 FROM ${contacts}
    UNION ALL SELECT 'unsubscribed', key, 1 FROM ${contacts} AND is_unsubscribed
    UNION ALL ${stageBits(contacts, 1)}
    UNION ALL SELECT * FROM (
      SELECT DISTINCT 'tagged', contact_key, 1 FROM ${links} UNION ALL SELECT 'tag:' || tag_key, contact_key, 1 FROM ${links}
    )`
}

async function tagStep(scope: Scope, after: number): Promise<Step> {
  const rest = restOfBook(scope, after, false)
  const rows = await scope.db.all(sql<{ last_key: number | null }>`
    SELECT max(key) AS last_key FROM (
      SELECT key, sum(contact_count) OVER (ORDER BY key) - contact_count AS links_before
      FROM (SELECT key, contact_count FROM tags WHERE key ${within(rest)} ORDER BY key LIMIT ${CHUNK_CONTACTS})
    ) WHERE links_before < ${RECOUNTED_LINKS}`)
  const { last_key } = only(rows)
  const count = (table: SQL): SQL => sql`(SELECT count(*) FROM ${table} WHERE key ${within(wholeBook(scope))})`
  const [table, columns, right, which] =
    last_key === null
      ? [
          sql`books`,
          sql`(contact_count, tag_count, last_contact_key, last_tag_key)`,
          sql`(${count(sql`contacts`)}, ${count(sql`tags`)},
            ${lastKey(scope, sql`contacts`, sql`last_contact_key`)}, ${lastKey(scope, sql`tags`, sql`last_tag_key`)})`,
          sql`number = ${scope.book}`,
        ]
      : [
          sql`tags`,
          sql`contact_count`,
          sql`(SELECT count(*) FROM contact_tags WHERE tag_key = tags.key)`,
          sql`key ${within({ ...rest, to: last_key })}`,
        ]
  const wrong = sql`WHERE ${which} AND ${columns} != ${right}`
  return {
    check: async () =>
      only(await scope.db.all(sql<{ counters: number }>`SELECT count(*) AS counters FROM ${table} ${wrong}`)),
    statements: [sql`UPDATE ${table} SET ${columns} = ${right} ${wrong}`],
    next: last_key === null ? undefined : { afterTag: sequenceOf(last_key) },
  }
}
