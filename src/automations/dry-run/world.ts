// A workspace's contacts as they would be after some steps: sets of real contacts, with the steps' changes laid over them.

import type { Bits } from '../../book/index/bits'
import { combine, invert } from '../../book/index/bits'
import type { IndexReader } from '../../book/index/reader'
import type { ContactRow } from '../../book/tables'
import { applyUpdate, blankContact } from '../../crm/contacts/fields'
import type { Condition } from '../../crm/contacts/filter/condition'
import { hasTags, inStages, not, soleTag } from '../../crm/contacts/filter/condition'
import { membersOf } from '../../crm/contacts/filter/members'
import type { Rule } from '../../crm/contacts/filter/rule-schemas'
import { stageNamed } from '../../crm/fields/built-in'
import { only } from '../../platform/db/sql'
import { isFinal } from '../../platform/errors'
import type { Test } from '../conditions'
import type { Plan } from '../plan'
import type { Step } from '../steps/schemas'
import { testImagined } from './repository'

/** Says whether those whom a step has changed meet a simple condition. Undefined where the step has no bearing on it. */
type Verdict = (leaf: Condition) => Promise<boolean | undefined> | boolean | undefined

/** Those who pass whatever becomes of the mails, and those who may. */
export type Passing = { sure: Bits; maybe: Bits }

export class World {
  private readonly changes: { bits: Bits; verdict: Verdict }[] = []
  private readonly mailed = new Map<string, Passing>()

  constructor(
    private readonly index: IndexReader,
    private readonly plan: Plan,
  ) {}

  /** Gives bits of its own. Those of contacts that do not exist mean nothing. */
  async meeting(condition: Condition): Promise<Bits> {
    if (this.changes.length === 0) return this.real(condition)
    if (condition.kind === 'not') return invert(await this.meeting(condition.of))
    if ('of' in condition)
      return this.joined(condition.kind, await this.each(condition.of, (part) => this.meeting(part)))
    if (condition.kind === 'tags' && condition.tags.length > 1)
      return this.meeting({ kind: condition.match, of: condition.tags.map((tag) => hasTags('any', [tag])) })
    const bits = await this.real(condition)
    for (const change of this.changes) {
      const isMet = await change.verdict(condition)
      if (isMet !== undefined) combine(isMet ? 'any' : 'without', bits, change.bits)
    }
    return bits
  }

  async passing(test: Test): Promise<Passing> {
    if (test.kind === 'contact') {
      const bits = await this.meeting(test.condition)
      return { sure: bits, maybe: bits.slice() }
    }
    if (test.kind !== 'mail') {
      const parts = await this.each(test.of, (part) => this.passing(part))
      return {
        sure: this.joined(
          test.kind,
          parts.map(({ sure }) => sure),
        ),
        maybe: this.joined(
          test.kind,
          parts.map(({ maybe }) => maybe),
        ),
      }
    }
    const { sure: sent = this.none(), maybe = this.none() } = this.mailed.get(test.stepId) ?? {}
    const sure = test.state === 'sent' ? sent.slice() : this.none()
    return test.isWanted ? { sure, maybe: maybe.slice() } : { sure: invert(maybe.slice()), maybe: invert(sure) }
  }

  /** What holds for a contact that a step would leave as it is. */
  unchangedBy(step: Step): Condition | undefined {
    const { plan } = this
    if ('tag_id' in step) {
      const has = hasTags('any', [plan.tag(step.tag_id)])
      return step.type === 'add_tag' ? has : not(has)
    }
    if (step.type === 'set_stage') return inStages([stageNamed(plan.layout, step.stage)])
    if (step.type !== 'set_field' || Array.isArray(step.value)) return undefined
    const { custom_fields, ...builtIn } = plan.update(step)
    const [value] = Object.values({ ...builtIn, ...custom_fields })
    const rule: Rule =
      value === null || value === ''
        ? { field: step.field, operator: 'is_not_set' }
        : { field: step.field, operator: 'eq', value: Object(value).valueOf() }
    try {
      return plan.compiler.fresh().rule(rule, 'step')
    } catch (error) {
      // No filter can ask for such a value, as for a text with very many different letters.
      if (isFinal(error)) return undefined
      throw error
    }
  }

  /** A step that only may happen changes no one here. */
  apply(step: Step, { sure, maybe }: Passing): void {
    const verdict = this.verdictOf(step)
    if (verdict) this.changes.push({ bits: sure, verdict })
    if (step.type === 'send') this.mailed.set(step.id, { sure, maybe })
  }

  none(): Bits {
    return new Uint8Array(this.index.length)
  }

  private verdictOf(step: Step): Verdict | undefined {
    const { plan } = this
    if ('tag_id' in step)
      return (leaf) => (soleTag(leaf)?.key === plan.tag(step.tag_id).key ? step.type === 'add_tag' : undefined)
    if (step.type === 'set_stage') {
      const { number } = stageNamed(plan.layout, step.stage)
      return (leaf) =>
        leaf.kind === 'stage' ? leaf.number === number : leaf.kind === 'staged' ? number !== 0 : undefined
    }
    if (step.type === 'log_interaction')
      return this.verdictOn('last_interaction_at', { last_interaction_at: plan.clock })
    if (step.type !== 'set_field') return undefined
    return this.verdictOn(
      step.field.replace('custom_fields.', ''),
      applyUpdate(blankContact(''), plan.update(step), plan.layout),
    )
  }

  private verdictOn(name: string, values: Partial<ContactRow>): Verdict {
    return async (leaf) => {
      if (leaf.kind !== 'field' || ('key' in leaf.field ? leaf.field.key : leaf.field.column) !== name) return undefined
      return (await testImagined(this.index.scope, [leaf], [{ ...values, tags: [], categories: [] }]))[0]?.[0]
    }
  }

  private async real(condition: Condition): Promise<Bits> {
    return only(await membersOf(this.index, [condition])).slice()
  }

  private joined(how: 'all' | 'any', parts: Bits[]): Bits {
    return parts.reduce((bits, part) => combine(how, bits, part), how === 'all' ? invert(this.none()) : this.none())
  }

  private async each<Part, Result>(parts: Part[], work: (part: Part) => Promise<Result>): Promise<Result[]> {
    const results: Result[] = []
    for (const part of parts) results.push(await work(part))
    return results
  }
}
