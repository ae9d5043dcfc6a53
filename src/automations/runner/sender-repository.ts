import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { commit } from '../../book/commit'
import type { Scope } from '../../book/scope'
import { idForSql } from '../../book/sequence-ids'
import type { Claimed } from '../../mail/messages/claim-repository'
import { claimedSequences } from '../../mail/messages/claim-repository'
import { among } from '../../mail/messages/repository'
import { StaleRead } from '../../platform/db/failures'
import type { Statement } from '../../platform/db/sql'
import { failIf, listOf, only } from '../../platform/db/sql'
import type { RunnerRow } from '../tables'
import { runnerOf, updateRunner } from './state-repository'

export function insertPending(keys: number[], baseId: string, origin: string): SQL {
  return sql`
    INSERT INTO messages (contact_key, id, book, campaign_id, email, status)
    SELECT key, ${idForSql(baseId, sql`key`)}, book, ${origin}, email, 'pending' FROM contacts WHERE key IN ${listOf(keys)}`
}

export function storeSequences(scope: Scope, claimed: Claimed[]): SQL {
  return updateRunner(scope, sql`mail = json_set(mail, '$.batch.sequences', ${claimedSequences(scope, claimed)})`)
}

export function deleteUnsent(scope: Scope, ids: string[]): SQL {
  return sql`DELETE FROM messages WHERE ${among(scope, ids)} AND status = 'sending'`
}

/** Commits only if no other runner has saved since, and gives the state as the statements leave it. */
export async function saveMailState(
  scope: Scope,
  { mail }: RunnerRow,
  json: string,
  statements: Statement[],
): Promise<string> {
  const [rows] = await commit(
    scope,
    [
      failIf(sql`NOT EXISTS (SELECT 1 FROM ${runnerOf(scope)} AND mail IS ${mail})`, () => new StaleRead()),
      updateRunner(scope, sql`mail = ${json}`),
      ...statements,
    ],
    sql<{ mail: string }>`SELECT mail FROM ${runnerOf(scope)}`,
  )
  return only(rows).mail
}
