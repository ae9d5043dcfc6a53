// How many contacts an import or a sync would set each automation off for, before it has written any.

import { changedFields, changedKeys } from '../../book/contacts'
import type { ContactChange, Foresight, Reaction } from '../../book/feature'
import type { Scope } from '../../book/scope'
import type { ContactRow } from '../../book/tables'
import { not } from '../../crm/contacts/filter/condition'
import { stageNamed } from '../../crm/fields/built-in'
import { foldName } from '../../crm/tags/name'
import { isFinal } from '../../platform/errors'
import { WATCHABLE_FIELDS } from '../fields'
import { Plan } from '../plan'
import type { Outlined } from '../repository'
import { automationRecords, findOutlines } from '../repository'
import { byTrigger } from '../runner/admit'
import type { Imagined } from './repository'
import { findBarred, testImagined } from './repository'

type Listener = { automation: Outlined; plan: Plan }

export async function foreseeAutomations(scope: Scope): Promise<Foresight | undefined> {
  const listeners: Listener[] = []
  for (const automation of await findOutlines(scope)) {
    const isListening =
      automation.is_enabled && !['manual', 'schedule', 'tag_removed'].includes(automation.outline.trigger.type)
    const row = isListening ? await automationRecords.find(scope, automation.id) : undefined
    const plan =
      row &&
      (await Plan.of(scope, JSON.parse(row.definition), { clock: Date.now() }).catch((error: unknown) => {
        // One that is broken will switch itself off.
        if (!isFinal(error)) throw error
      }))
    if (plan) listeners.push({ automation, plan })
  }
  if (listeners.length === 0) return undefined
  return async (changes) => {
    const reactions: Reaction[] = []
    for (const listener of listeners) {
      const { id, name } = listener.automation
      reactions.push({ id, name, total: await countEntrants(scope, listener, changes) })
    }
    return reactions
  }
}

async function countEntrants(scope: Scope, { automation, plan }: Listener, changes: ContactChange[]): Promise<number> {
  const fired = changes.filter((change) => fires(plan, change))
  if (fired.length === 0) return 0
  const { segment, filter, exit, definition } = plan
  const imagine = (row: Partial<ContactRow>, names: string[], categories: string[] = []): Imagined => ({
    ...{ key: 0, created_at: plan.clock, updated_at: plan.clock, ...row, categories },
    tags: [...new Set(plan.tags.filter(({ name }) => names.includes(foldName(name))).map(({ key }) => key))],
  })
  const wanted = segment && (definition.trigger.type === 'segment_entered' ? segment.condition : not(segment.condition))
  const afterwards = [wanted, filter, exit?.kind === 'contact' && not(exit.condition)].flatMap(
    (condition) => condition || [],
  )
  const drafts = fired.map(({ before, after, stage, tags, newTags, categories }) =>
    imagine({ ...before, ...after, stage }, [...tags, ...newTags], categories),
  )
  const met = afterwards.length > 0 ? await testImagined(scope, afterwards, drafts) : []
  const [wasSo = []] = wanted
    ? await testImagined(
        scope,
        [wanted],
        fired.map(({ before, tags }) => imagine(before ?? {}, tags)),
      )
    : []
  const barred = await findBarred(
    scope,
    automation.id,
    fired.flatMap(({ before }) => before?.key ?? []),
    byTrigger(automation, 0).again,
  )
  return fired.filter(
    ({ before }, i) => met.every((each) => each[i]) && !(before && (wasSo[i] || barred.has(before.key))),
  ).length
}

/** As far as the trigger tells without a query. */
function fires(plan: Plan, { before, after, stage, newTags }: ContactChange): boolean {
  const { trigger } = plan.definition
  if ('tag_id' in trigger) return newTags.includes(foldName(plan.tag(trigger.tag_id).name))
  if (!before) return trigger.type === 'contact_created' || trigger.type === 'segment_entered'
  const [fields, isMoved] = [changedFields({ before, after }), before.stage !== stage]
  if (trigger.type === 'stage_changed')
    return isMoved && (!trigger.stage || stageNamed(plan.layout, trigger.stage).number === stage)
  if (trigger.type === 'contact_changed') return isMoved || fields.length > 0
  if (trigger.type !== 'field_changed') return plan.segment !== undefined
  const names = [...fields, ...changedKeys({ before, after }).map((key) => `custom_fields.${key}`)]
  return names.includes(plan.storedName(trigger.field, WATCHABLE_FIELDS, 'trigger.field'))
}
