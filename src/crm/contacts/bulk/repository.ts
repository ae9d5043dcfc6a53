import { type SQL, sql } from 'drizzle-orm'
import { contactsAt, selectAddresses } from '../../../book/addresses'
import { currentId } from '../../../book/aliases'
import { commit } from '../../../book/commit'
import { consentOf, hasRefused } from '../../../book/consent'
import { countStaged, deleteContacts } from '../../../book/contacts'
import { changeLinks, countChangedLinks } from '../../../book/links'
import type { Scope } from '../../../book/scope'
import { changeStage, type StageChange } from '../../../book/stages'
import type { ContactRow } from '../../../book/tables'
import { StaleRead } from '../../../platform/db/failures'
import type { Statement } from '../../../platform/db/sql'
import { each, failIf, joined, listOf, only } from '../../../platform/db/sql'
import { type ResolvedTag, requireTags } from '../../tags/repository'
import type { Condition } from '../filter/condition'
import type { Selection } from '../filter/selection'
import { predicate } from '../filter/sql'
import { loadContacts } from '../repository'

export type TagChange = { add: ResolvedTag[]; remove: ResolvedTag[] }

/** How many of the contacts exist, and the keys of those that meet a condition, lowest first. */
export async function findKeys(
  scope: Scope,
  ids: string[],
  condition: Condition,
  { followsMerges = true } = {},
): Promise<{ found: number; keys: number[] }> {
  const current = sql`(SELECT ${currentId(scope, sql`asked.value`)} FROM ${each(ids)} asked)`
  const rows = await scope.db.all(sql<{ found: number; keys: string }>`
    SELECT count(*) AS found, json_group_array(key) FILTER (WHERE ${predicate(scope, condition, sql`listed.key`)}) AS keys
    FROM contacts listed WHERE book = ${scope.book} AND id IN ${followsMerges ? current : listOf(ids)}`)
  const { found, keys } = only(rows)
  return { found, keys: JSON.parse(keys).sort((a: number, b: number) => a - b) }
}

export async function tagChunk(
  selection: Selection,
  keys: number[],
  { add, remove }: TagChange,
): Promise<{ added: number; removed: number }> {
  const { scope, guards } = selection
  const links = (tags: ResolvedTag[]): SQL | undefined =>
    tags.length === 0
      ? undefined
      : sql`
        SELECT tag.value AS tag_key, contact.key AS contact_key
        FROM (${selection.stillMatching(keys)}) contact CROSS JOIN ${each(tags.map((tag) => tag.key))} tag`
  const changes = [
    ...guards,
    requireTags(
      scope,
      [...add, ...remove].map((tag) => tag.id),
    ),
    ...changeLinks(scope, { add: links(add), remove: links(remove) }),
  ]
  const [rows] = await commit(scope, changes, countChangedLinks(scope))
  return only(rows)
}

/** Contacts with many tags can fill the chunk early: those above `last_key` are then still to do. */
export async function deleteChunk(
  selection: Selection,
  keys: number[],
): Promise<{ changed: number; last_key: number | null }> {
  const { scope, guards } = selection
  const [rows] = await commit(
    scope,
    [...guards, ...deleteContacts(scope, selection.stillMatching(keys), keys.length)],
    countStaged(scope),
  )
  return only(rows)
}

export async function stageChunk(selection: Selection, keys: number[], change: StageChange): Promise<number> {
  const { scope, guards } = selection
  const [rows] = await commit(
    scope,
    [...guards, ...changeStage(scope, selection.stillMatching(keys), change)],
    countStaged(scope),
  )
  return only(rows).changed
}

export type Print = { fingerprint: string; phone: string | null; origin_id: string | null; id: string }

/** The contacts that the inputs of an upsert may be about. */
export type Known = {
  read: ContactRow[]
  prints: Print[]
  /** By the id that was asked for. */
  currentIds: Map<string, string>
  /** Fail the commit where another request has brought the same people meanwhile. Addresses have unique indexes. */
  guards: Statement[]
}

/** Also says whether the workspace has had any contact without an address. */
export async function findByAddresses(scope: Scope, addresses: string[]): Promise<Known & { hasPrints: boolean }> {
  const [, read, prints] = await scope.db.batch([
    ...loadContacts(contactsAt(scope, selectAddresses(addresses))),
    sql`SELECT 1 FROM contact_fingerprints WHERE book = ${scope.book} LIMIT 1`,
  ])
  return { read, prints: [], currentIds: new Map(), guards: [], hasPrints: prints.length > 0 }
}

export async function findByAnyMeans(
  scope: Scope,
  addresses: string[],
  fingerprints: string[],
  ids: string[],
): Promise<Known> {
  const printed = sql`contact_fingerprints WHERE book = ${scope.book} AND fingerprint IN ${listOf(fingerprints)}`
  const named = sql<{ asked_id: string; id: string }>`
    SELECT asked.value AS asked_id, contacts.id, contacts.key FROM ${each(ids)} asked
    CROSS JOIN contacts WHERE book = ${scope.book} AND contacts.id = ${currentId(scope, sql`asked.value`)}`
  const keys = sql`
    SELECT key FROM ${contactsAt(scope, selectAddresses(addresses))}
    UNION SELECT contact_key FROM ${printed} UNION SELECT key FROM (${named})`
  const [, read, prints, found] = await scope.db.batch([
    ...loadContacts(sql`contacts WHERE key IN (${keys})`),
    sql<Print>`
      SELECT fingerprint, phone, origin_id, (SELECT id FROM contacts WHERE key = contact_key) AS id
      FROM ${printed} ORDER BY contact_key`,
    named,
  ])
  const guard = failIf(sql`(SELECT count(*) FROM ${printed}) != ${prints.length}`, () => new StaleRead())
  return { read, prints, currentIds: new Map(found.map(({ asked_id, id }) => [asked_id, id])), guards: [guard] }
}

/** `tags` are folded names. `maySubscribe` where some of the categories that were asked about would be new. */
export type Holding = { tags: Set<string>; maySubscribe: boolean }

/** By the contacts' ids. */
export async function findHoldings(
  scope: Scope,
  contacts: ContactRow[],
  categories: string[],
): Promise<Map<string, Holding>> {
  if (contacts.length === 0) return new Map()
  const row = sql`contacts`
  const isOpen = (category: string): SQL =>
    sql`(${consentOf(scope, row, category)} = 'neutral' AND NOT ${hasRefused(scope, row, { category, status: 'subscribed' })})`
  const rows = await scope.db.all(sql<{ id: string; tags: string; is_open: number }>`
    SELECT id, ${joined(categories.map(isOpen), sql`OR`) ?? sql`0`} AS is_open, (
      SELECT json_group_array(folded_name) FROM contact_tags CROSS JOIN tags ON tags.key = tag_key WHERE contact_key = contacts.key
    ) AS tags
    FROM contacts WHERE key IN ${listOf(contacts.map(({ key }) => key))}`)
  return new Map(
    rows.map(({ id, tags, is_open }) => [id, { tags: new Set(JSON.parse(tags)), maySubscribe: is_open === 1 }]),
  )
}
