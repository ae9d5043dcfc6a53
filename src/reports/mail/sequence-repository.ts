import { sql } from 'drizzle-orm'
import type { Scope } from '../../book/scope'
import { stepOrigin } from '../../mail/messages/origin'
import type { PageQuery } from '../../platform/pages'

/** `steps` is JSON: the id and subject of each step that sends, in their order. */
export type SendingAutomation = { id: string; name: string; steps: string }

/** All the origins that `stepOrigin` can make of an automation's id. */
export function originsOf(id: string): { first: string; last: string } {
  return { first: stepOrigin(id, ''), last: `${id}0` }
}

const SEND_STEPS = sql`json_each(automations.definition, '$.steps') step WHERE step.value ->> 'type' = 'send'`

const COLUMNS = sql`
  id, name, (
    SELECT json_group_array(json_array(step.value ->> 'id', coalesce(
      step.value ->> 'subject',
      (SELECT subject FROM templates WHERE book = automations.book AND id = step.value ->> 'template_id')
    ))) FROM ${SEND_STEPS}
  ) AS steps`

export function findAutomationToRate(scope: Scope, id: string): Promise<SendingAutomation | undefined> {
  return scope.db.first(
    sql<SendingAutomation>`SELECT ${COLUMNS} FROM automations WHERE book = ${scope.book} AND id = ${id}`,
  )
}

/** Those that send mail or have sent some, newest first. */
export function findSendingAutomations(
  scope: Scope,
  before: string | undefined,
  { limit, total }: PageQuery,
): Promise<{ rows: SendingAutomation[]; total: number | null }> {
  const sending = sql`
    automations WHERE book = ${scope.book} AND (EXISTS (SELECT 1 FROM ${SEND_STEPS}) OR EXISTS (
      SELECT 1 FROM messages WHERE book = ${scope.book} AND campaign_id BETWEEN automations.id || '/' AND automations.id || '0'
    ))`
  return scope.db.list(
    sql<SendingAutomation>`SELECT ${COLUMNS} FROM ${sending} ${before && sql`AND id < ${before}`} ORDER BY id DESC LIMIT ${limit + 1}`,
    total && sql`SELECT count(*) AS total FROM ${sending}`,
  )
}
