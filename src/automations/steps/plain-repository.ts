// The steps that need nothing read first, and do the same to each contact.

import type { SQL } from 'drizzle-orm'
import { sql } from 'drizzle-orm'
import { eventAbout } from '../../book/events'
import { changeLinks } from '../../book/links'
import type { OneValue } from '../../book/one-value'
import { setOneValue } from '../../book/one-value'
import type { Scope } from '../../book/scope'
import { changeStage } from '../../book/stages'
import { recordInteraction } from '../../book/timeline'
import { applyUpdate, blankContact } from '../../crm/contacts/fields'
import { MAX_CUSTOM_FIELDS_BYTES } from '../../crm/contacts/limits'
import type { StoredContact } from '../../crm/contacts/repository'
import { fieldNamed, stageNamed } from '../../crm/fields/built-in'
import { findRecipientsAmong } from '../../mail/messages/claim-repository'
import type { Statement } from '../../platform/db/sql'
import { each, int } from '../../platform/db/sql'
import { MAX_TAGS_PER_CONTACT } from '../../platform/limits'
import { recordEventFrom } from '../events'
import type { Plan } from '../plan'
import type { Step } from './schemas'

/** Undefined for a field that the search index has, whose contacts must be read. */
export function oneValueOf(plan: Plan, step: Step): OneValue | undefined {
  if (step.type !== 'set_field') return undefined
  const [update, field] = [plan.update(step), fieldNamed(plan.layout, step.field)]
  const { notes, custom_fields } = applyUpdate(blankContact(''), update, plan.layout)
  if (!field || !('key' in field)) return 'notes' in update ? { notes } : undefined
  const stored = new Map(Object.entries(JSON.parse(custom_fields))).get(field.key)
  return { key: field.key, json: stored === undefined ? null : JSON.stringify(stored) }
}

/** Selects, as JSON, those of a cohort whose custom fields these steps might make too large. */
export function selectCrowded(plan: Plan, steps: Step[], cohort: SQL): SQL | undefined {
  const added = steps
    .map((step) => oneValueOf(plan, step))
    .flatMap((value) => (value && 'key' in value && value.json ? `,"${value.key}":${value.json}` : []))
  const room = MAX_CUSTOM_FIELDS_BYTES - new TextEncoder().encode(added.join('')).length
  return added.length > 0
    ? sql`SELECT json_group_array(tested.key) AS found FROM ${cohort} AND octet_length(custom_fields) > ${room}`
    : undefined
}

export function isPlain(plan: Plan, step: Step): boolean {
  const { type } = step
  return (
    oneValueOf(plan, step) !== undefined ||
    type === 'add_tag' ||
    type === 'remove_tag' ||
    type === 'set_stage' ||
    type === 'log_interaction'
  )
}

/** Undefined for any other step. `name` is the automation's. */
export function plainEffect(
  scope: Scope,
  plan: Plan,
  step: Step,
  keys: number[],
  name: string,
): Statement[] | undefined {
  const contacts = sql`SELECT value FROM ${each(keys)}`
  switch (step.type) {
    case 'add_tag':
    case 'remove_tag': {
      const links = sql`SELECT ${int(plan.tag(step.tag_id).key)} AS tag_key, value AS contact_key FROM ${each(keys)}`
      return changeLinks(scope, step.type === 'add_tag' ? { add: links } : { remove: links })
    }
    case 'set_stage':
      return changeStage(scope, contacts, {
        stages: plan.layout.stages,
        to: stageNamed(plan.layout, step.stage),
        reason: name,
      })
    case 'log_interaction': {
      const { interaction_type: type = 'note', summary = null } = step
      return [
        ...recordInteraction(scope, contacts, { type, summary, details: sql`'{}'`, occurredAt: Date.now() }),
        recordEventFrom(
          scope,
          'automation.interactions_logged',
          eventAbout(sql`contacts WHERE key IN (${contacts})`, { type }),
        ),
      ]
    }
    default: {
      const value = oneValueOf(plan, step)
      return value && setOneValue(scope, contacts, value)
    }
  }
}

/** Those of the contacts that have no room for this tag. */
export async function findFullyTagged(scope: Scope, keys: number[], tagKey: number): Promise<number[]> {
  const rows = await scope.db.all(sql<{ value: number }>`
    SELECT value FROM ${each(keys)}
    WHERE (SELECT count(*) FROM contact_tags WHERE contact_key = value AND tag_key != ${tagKey}) >= ${MAX_TAGS_PER_CONTACT}`)
  return rows.map(({ value }) => value)
}

/** The first of these contacts, as many as fit in memory. */
export function findFitting(scope: Scope, keys: number[]): Promise<StoredContact[]> {
  return findRecipientsAmong(scope, sql`SELECT value FROM ${each(keys)}`)
}
