import { type SQL, sql } from 'drizzle-orm'
import { StaleRead } from '../platform/db/failures'
import { each, eachInParts, failIf, int, listOf, type Statement } from '../platform/db/sql'
import { CHUNK_LINKS } from '../platform/limits'
import { addressesOf, indexAddresses, isStandIn } from './addresses'
import { ofBook, stagedContacts } from './commit'
import type { ChangedFields } from './events'
import { eventAbout, recordEvent, recordEventFrom } from './events'
import { bookTables } from './feature'
import type { Fingerprinted } from './fingerprints'
import { storeFingerprints } from './fingerprints'
import type { Aspects } from './index/aspects'
import { aspectOfCustom, aspectsOf, EVERY_ASPECT, unite } from './index/aspects'
import { updateBitmaps } from './index/bitmaps'
import { logChange } from './index/changes'
import { indexContacts, SEARCHED_FIELDS, withLimitedMerging } from './index/search-index'
import { wholeBook } from './key-range'
import { knownLayout } from './layout'
import { applyLinks } from './links'
import { carryOptOuts, hasOptedOut, isOptedOut, leaveOptOuts, liftByUpdate } from './opt-outs'
import type { Scope } from './scope'
import { firstStage, stageBits } from './stages'
import type { ContactRow } from './tables'

const FIELDS = [...SEARCHED_FIELDS, 'notes', 'is_unsubscribed', 'custom_fields'] as const

const FEW_CONTACTS = 50

export type ContactFields = Pick<ContactRow, (typeof FIELDS)[number]>

export type ContactUpdate = { before: ContactRow; after: ContactFields }

// Contacts travel as JSON arrays: the key or its offset, then FIELDS, then the stage and id.
const COLUMNS = sql.raw(FIELDS.join(', '))
const packed = (field: (typeof FIELDS)[number]): SQL => sql.raw(`(value ->> ${FIELDS.indexOf(field) + 1})`)
const VALUES = sql.join(FIELDS.map(packed), sql`, `)

function pack(key: number, contact: ContactFields): unknown[] {
  return [key, ...FIELDS.map((field) => contact[field])]
}

export function changedFields({ before, after }: Record<'before' | 'after', ContactFields>): string[] {
  return FIELDS.filter((field) => before[field] !== after[field])
}

export function changedKeys({ before, after }: ContactUpdate): string[] {
  if (before.custom_fields === after.custom_fields) return []
  const [a, b] = [JSON.parse(before.custom_fields), JSON.parse(after.custom_fields)]
  return Object.keys({ ...a, ...b }).filter(
    (key) => a[key] !== b[key] && JSON.stringify(a[key]) !== JSON.stringify(b[key]),
  )
}

/** Of the custom fields only the defined ones, since any other key may be a contact's data. */
function fieldsByContact(scope: Scope, updates: ContactUpdate[]): ChangedFields | undefined {
  if (scope.cause && 'isQuiet' in scope.cause) return undefined
  const [defined, places] = [new Set(knownLayout(scope)?.fields.map(({ key }) => key)), new Map<string, number[]>()]
  for (const [place, update] of updates.entries()) {
    const keys = defined.size > 0 ? changedKeys(update).filter((key) => defined.has(key)) : []
    for (const name of [...changedFields(update), ...keys.map((key) => `custom_fields.${key}`)])
      (places.get(name) ?? places.set(name, []).get(name))?.push(place)
  }
  return Object.fromEntries([...places].map(([name, list]) => [name, list.length === updates.length || list]))
}

/** A new address brings its own opt-outs. */
function aspectsChanged({ before, after }: ContactUpdate): Aspects {
  const own = FIELDS.filter((field) => before[field] !== after[field]).map((field) => {
    if (field === 'email' || field === 'other_emails') return aspectsOf('email', 'consent')
    if (field !== 'custom_fields') return aspectsOf(field)
    return unite(changedKeys({ before, after }).map(aspectOfCustom))
  })
  return unite([aspectsOf('updated_at'), ...own])
}

/** Without a stage's number, it starts in the workspace's first. */
export type AddedContact = ContactFields & Fingerprinted & { stage?: number | undefined }

/** Adds contacts. An email that the workspace has fails on the unique index. One that once unsubscribed still is. */
export function insertContacts(scope: Scope, added: AddedContact[]): Statement[] {
  if (added.length === 0) return []
  const lastKey = ofBook(scope, sql`last_contact_key`)
  const inserted = sql`contacts WHERE key > ${lastKey} AND key <= ${int(wholeBook(scope).to)}`
  // Sorting by created_at goes by key, so a slower clock must not put a later key at an earlier time.
  const now = sql`max(${int(Date.now())}, coalesce((
    SELECT created_at FROM contacts WHERE key BETWEEN ${int(wholeBook(scope).from)} AND ${lastKey}
    ORDER BY key DESC LIMIT 1
  ), 0))`
  const isUnsubscribed = sql`${packed('is_unsubscribed')} OR ${hasOptedOut(scope, packed('email'), 'unsubscribed')}`
  const values = sql.join(
    FIELDS.map((field) => (field === 'is_unsubscribed' ? isUnsubscribed : packed(field))),
    sql`, `,
  )
  const hasOthers = added.some(({ other_emails }) => other_emails !== null)
  const flagByOthers = sql`
    UPDATE contacts SET is_unsubscribed = 1 WHERE key IN (
      SELECT key FROM ${inserted} AND other_emails IS NOT NULL AND ${isOptedOut(scope, sql`contacts`, 'unsubscribed')}
    )`
  return [
    ...eachInParts(added.map((contact, i) => [...pack(i + 1, contact), contact.stage, contact.id])).map(
      (part) => sql`
      INSERT INTO contacts (key, book, created_at, updated_at, ${COLUMNS}, stage, id)
      SELECT ${lastKey} + (value ->> 0), ${scope.book}, ${now}, ${now}, ${values},
        coalesce(value ->> '$[#-2]', ${firstStage(scope)}), value ->> '$[#-1]'
      FROM ${part}`,
    ),
    ...indexAddresses(scope, inserted, hasOthers),
    ...(hasOthers ? [flagByOthers] : []),
    ...storeFingerprints(
      scope,
      added.filter(({ email }) => isStandIn(email)),
    ),
    ...indexContacts(
      lastKey,
      added.map((contact, i) => [i + 1, contact]),
    ),
    updateBitmaps(
      scope,
      sql`
        SELECT 'contacts', key, 1 FROM ${inserted}
        UNION ALL SELECT 'unsubscribed', key, 1 FROM ${inserted} AND is_unsubscribed
        UNION ALL ${stageBits(inserted, 1)}`,
    ),
    logChange(scope, EVERY_ASPECT, sql`SELECT key FROM ${inserted}`),
    sql`
      UPDATE books
      SET contact_count = contact_count + ${added.length}, last_contact_key = last_contact_key + ${added.length}
      WHERE number = ${scope.book}`,
    recordEvent(
      scope,
      'contact.created',
      added.map(({ id }) => id),
    ),
  ]
}

/** Fails the commit where one of the contacts has been updated or deleted since it was read. */
export function requireUnchanged(read: Pick<ContactRow, 'key' | 'revision'>[]): Statement[] {
  if (read.length === 0) return []
  const stale = sql`
    SELECT 1 FROM ${each(read.map(({ key, revision }) => [key, revision]))}
    WHERE value ->> 1 IS NOT (SELECT revision FROM contacts WHERE contacts.key = value ->> 0)`
  return [failIf(sql`EXISTS (${stale})`, () => new StaleRead())]
}

/** Stores new values. It belongs after `requireUnchanged`. */
export function updateContacts(scope: Scope, updates: ContactUpdate[]): Statement[] {
  if (updates.length === 0) return []
  const changed = updates.filter((update) => changedFields(update).length > 0)
  const statements: Statement[] = [
    ...eachInParts(updates.map(({ before, after }) => pack(before.key, after))).map(
      (part) => sql`
      UPDATE contacts
      SET (${COLUMNS}) = (${VALUES}), revision = revision + 1, updated_at = max(updated_at, ${Date.now()})
      FROM ${part}
      WHERE contacts.key = value ->> 0 AND +book = ${scope.book}`,
    ),
    logChange(
      scope,
      unite(updates.map(aspectsChanged)),
      sql`SELECT value FROM ${each(updates.map(({ before }) => before.key))}`,
    ),
    recordEvent(
      scope,
      'contact.updated',
      changed.map(({ before }) => before.id),
      { fields: [...new Set(updates.flatMap(changedFields))] },
      fieldsByContact(scope, changed),
    ),
  ]
  const reindexed = updates.filter(({ before, after }) =>
    SEARCHED_FIELDS.some((field) => before[field] !== after[field]),
  )
  statements.push(
    ...indexContacts(
      sql`0`,
      reindexed.map(({ before, after }) => [before.key, after]),
    ),
  )
  const flipped = updates.filter(({ before, after }) => before.is_unsubscribed !== after.is_unsubscribed)
  if (flipped.length > 0) {
    const listed = each(flipped.map(({ before, after }) => [before.key, after.is_unsubscribed]))
    statements.push(
      ...flipped.flatMap(({ before, after }) =>
        before.is_unsubscribed ? liftByUpdate(scope, before.id, [before, after].flatMap(addressesOf)) : [],
      ),
      updateBitmaps(scope, sql`SELECT 'unsubscribed', value ->> 0, value ->> 1 FROM ${listed}`),
    )
  }
  const unaddressed = reindexed.filter(({ after }) => isStandIn(after.email))
  return [
    ...statements,
    ...storeFingerprints(
      scope,
      unaddressed.map(({ before, after }) => ({ ...after, id: before.id })),
    ),
    ...readdress(scope, reindexed),
  ]
}

function readdress(scope: Scope, updates: ContactUpdate[]): Statement[] {
  const changes = updates
    .filter(({ before, after }) => before.email !== after.email || before.other_emails !== after.other_emails)
    .map(({ before, after }) => ({
      key: before.key,
      before: addressesOf(before),
      after: addressesOf(after),
      wasUnsubscribed: before.is_unsubscribed === 1,
    }))
  if (changes.length === 0) return []
  const contacts = sql`contacts WHERE key IN ${listOf(changes.map(({ key }) => key))}`
  const hasOthers = changes.some(({ before, after }) => before.length > 1 || after.length > 1)
  return [...indexAddresses(scope, contacts, hasOthers), ...carryOptOuts(scope, changes)]
}

/** Deletes the contacts that `selection` gives as `key`, from the lowest, while all that hangs from them fits a chunk. */
export function deleteContacts(scope: Scope, selection: SQL, atMost: number): Statement[] {
  const staged = sql`(${stagedContacts(scope)})`
  const children = bookTables(scope).filter(({ parents }) => parents.some(({ table }) => table === 'contacts'))
  const owned = children.map(({ from }) => sql`(SELECT count(*) FROM ${from} WHERE contact_key = selected.key)`)
  const unindex = sql`DELETE FROM contact_search WHERE rowid IN ${staged}`
  return [
    sql`
      UPDATE books SET staged_contacts = (
        SELECT json_group_array(key) FROM (
          SELECT key, sum(${sql.join(owned, sql` + `)}) OVER (ORDER BY key ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS rows_before
          FROM (${selection}) selected WHERE selected.key >> 32 = ${scope.book}
        ) WHERE coalesce(rows_before, 0) < ${CHUNK_LINKS}
      )
      WHERE number = ${scope.book}`,
    ...applyLinks(scope, {
      remove: sql`SELECT tag_key, contact_key FROM contact_tags WHERE contact_key IN ${staged}`,
      isLogged: true,
    }),
    updateBitmaps(
      scope,
      sql`
        SELECT 'contacts', value, 0 FROM ${staged}
        UNION ALL SELECT 'unsubscribed', key, 0 FROM contacts WHERE key IN ${staged} AND is_unsubscribed
        UNION ALL ${stageBits(sql`contacts WHERE key IN ${staged}`, 0)}`,
    ),
    logChange(scope, EVERY_ASPECT, stagedContacts(scope)),
    recordEventFrom(scope, 'contact.deleted', eventAbout(sql`contacts WHERE key IN ${staged}`)),
    ...leaveOptOuts(scope, sql`contacts WHERE key IN ${staged}`),
    ...(atMost > FEW_CONTACTS ? withLimitedMerging(unindex) : [unindex]),
    ...children.map(({ from }) => sql`DELETE FROM ${from} WHERE contact_key IN ${staged}`),
    sql`DELETE FROM contacts WHERE key IN ${staged}`,
    sql`
      UPDATE books SET contact_count = contact_count - json_array_length(staged_contacts)
      WHERE number = ${scope.book}`,
  ]
}

/** How many contacts this commit has deleted, or whose stage or consent it has changed, and the highest of their keys. */
export function countStaged(scope: Scope): SQL<{ changed: number; last_key: number | null }> {
  return sql`SELECT count(*) AS changed, max(value) AS last_key FROM json_each(${ofBook(scope, sql`staged_contacts`)})`
}
