// The contacts that a call by hand is about.

import type { Bits } from '../../book/index/bits'
import { resized } from '../../book/index/bits'
import type { Scope } from '../../book/scope'
import { findKeys } from '../../crm/contacts/bulk/repository'
import type { Condition } from '../../crm/contacts/filter/condition'
import { allOf, hasTags, inStages, not } from '../../crm/contacts/filter/condition'
import { Selection } from '../../crm/contacts/filter/selection'
import { stageNamed } from '../../crm/fields/built-in'
import type { Plan } from '../plan'
import { bitsOfKeys } from '../sets-repository'
import type { AutomationRow } from '../tables'
import type { DryRunOrder } from './schemas'

/** Those for whom what the trigger waits for has happened already. */
function alreadyMatching(plan: Plan): Condition {
  const { trigger } = plan.definition
  const unless = (isOpposite: boolean, condition: Condition): Condition => (isOpposite ? not(condition) : condition)
  if ('tag_id' in trigger) return unless(trigger.type === 'tag_removed', hasTags('any', [plan.tag(trigger.tag_id)]))
  if (plan.segment) return unless(trigger.type === 'segment_left', plan.segment.condition)
  if (trigger.type === 'stage_changed' && trigger.stage) return inStages([stageNamed(plan.layout, trigger.stage)])
  if (trigger.type !== 'field_changed') return allOf()
  const isFlag = trigger.field === 'is_unsubscribed'
  return isFlag ? { kind: 'unsubscribed' } : plan.compiler.rule({ field: trigger.field, operator: 'is_set' }, 'trigger')
}

const isByTrigger = ({ ids, filter, all }: DryRunOrder): boolean => !ids && !filter && !all

/** The bits are the caller's own. */
export async function selected(
  scope: Scope,
  plan: Plan,
  order: DryRunOrder,
): Promise<{ selection: Selection; bits: Bits }> {
  const selection = await Selection.of(scope, order.filter ?? {}, 'job')
  const bits = order.ids
    ? bitsOfKeys((await findKeys(scope, order.ids, allOf())).keys)
    : await (isByTrigger(order) ? selection.narrow(alreadyMatching(plan)) : selection).members()
  return { selection, bits: resized(bits, selection.index.length) }
}

/** Applying an automation to those who match already is safe to repeat, even where it lets people in again. */
export function mayRepeat({ allows_reentry }: AutomationRow, order: DryRunOrder): boolean {
  return order.again ?? (allows_reentry === 1 && !isByTrigger(order))
}
