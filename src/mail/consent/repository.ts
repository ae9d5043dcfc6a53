import { type SQL, sql } from 'drizzle-orm'
import { addressesIn, keyAt, selectAddresses } from '../../book/addresses'
import { commit } from '../../book/commit'
import { type ConsentChange, changeConsent, hasRefused } from '../../book/consent'
import { countStaged } from '../../book/contacts'
import type { DatedOptOut, OptOut } from '../../book/opt-outs'
import { selectOptOuts, selectShared } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import type { Selection } from '../../crm/contacts/filter/selection'
import { contactWith } from '../../crm/contacts/repository'
import { StaleRead } from '../../platform/db/failures'
import { each, failIf, only, type Statement } from '../../platform/db/sql'

/** All that is known of the wishes of whoever has an address. `id` is its contact's, if it has one. */
export type Choices = { id: string | null; email: string; optOuts: OptOut[]; subscriptions: string[] }

function choicesOf(scope: Scope, email: SQL): SQL {
  const contact = sql`contacts WHERE key = asked.contact_key`
  const others = sql`(SELECT other_emails, email FROM ${contact} AND other_emails IS NOT NULL) owner`
  return sql`(
    SELECT json_object(
      'id', (SELECT id FROM ${contact}),
      'email', asked.email,
      'optOuts', json((
        SELECT json_group_array(reason) FROM (
          SELECT reason FROM opt_outs WHERE book = ${scope.book} AND email = asked.email
          UNION SELECT reason FROM ${others} CROSS JOIN ${addressesIn(sql`owner`)} held CROSS JOIN opt_outs
          WHERE book = ${scope.book} AND opt_outs.email = held.value AND reason != 'bounced'
          UNION SELECT 'unsubscribed' FROM ${contact} AND is_unsubscribed
        )
      )),
      'subscriptions', json((SELECT json_group_array(category) FROM subscriptions WHERE contact_key = asked.contact_key))
    ) FROM (SELECT email, ${keyAt(scope, sql`given.email`)} AS contact_key FROM (SELECT ${email} AS email) given LIMIT 1) asked
    WHERE asked.email IS NOT NULL
  )`
}

export async function findChoices(scope: Scope, by: 'id' | 'email', value: string): Promise<Choices | null> {
  const email = by === 'email' ? sql`${value}` : sql`(SELECT email FROM ${contactWith(scope, value)})`
  const rows = await scope.db.all(sql<{ choices: string | null }>`SELECT ${choicesOf(scope, email)} AS choices`)
  return JSON.parse(only(rows).choices ?? 'null')
}

/** So that an opt-out which has come in since is not undone unseen. */
export function requireSameChoices(scope: Scope, choices: Choices): Statement {
  return failIf(sql`${choicesOf(scope, sql`${choices.email}`)} != ${JSON.stringify(choices)}`, () => new StaleRead())
}

export function changeOneConsent(scope: Scope, email: string, change: ConsentChange): Statement[] {
  return changeConsent(scope, sql`SELECT ${keyAt(scope, sql`${email}`)} AS key`, change)
}

export async function consentChunk(
  selection: Selection,
  keys: number[],
  change: ConsentChange,
): Promise<{ changed: number; skipped: number }> {
  const { scope, guards } = selection
  const [staged, refused] = await commit(
    scope,
    [...guards, ...changeConsent(scope, selection.stillMatching(keys), change)],
    countStaged(scope),
    sql<{ skipped: number }>`
      SELECT count(*) AS skipped FROM ${each(keys)} listed CROSS JOIN contacts ON contacts.key = listed.value
      WHERE ${hasRefused(scope, sql`contacts`, change)}`,
  )
  return { changed: only(staged).changed, skipped: only(refused).skipped }
}

export function findOptOuts(scope: Scope, addresses: string[]): Promise<DatedOptOut[]> {
  return scope.db.all(selectOptOuts(scope, selectAddresses(addresses)))
}

/** Whether another address of the same contact has an opt-out. */
export async function isOptedOutElsewhere(scope: Scope, email: string): Promise<boolean> {
  const others = sql`${selectShared(scope, sql`contacts`)} AND opt_outs.email != ${email}`
  return (
    (await scope.db.first(
      sql`SELECT 1 FROM contacts WHERE key = ${keyAt(scope, sql`${email}`)} AND EXISTS (${others})`,
    )) !== undefined
  )
}
