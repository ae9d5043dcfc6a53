// Resolves what an automation names: tags, stages, fields, templates and its segment. Saving and running share this,
// so what can be saved can run.

import type { Layout } from '../book/definitions'
import type { Proposal } from '../book/feature'
import { expectLayout, layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import { applyUpdate, blankContact } from '../crm/contacts/fields'
import type { Condition } from '../crm/contacts/filter/condition'
import { savedCondition } from '../crm/contacts/filter/resolve'
import type { Rules } from '../crm/contacts/filter/rule-schemas'
import { RuleCompiler } from '../crm/contacts/filter/rules'
import { ContactUpdate } from '../crm/contacts/schemas'
import { categoryNamed, fieldNamed, stageNamed } from '../crm/fields/built-in'
import type { ResolvedTag } from '../crm/tags/repository'
import { requireTagKeys } from '../crm/tags/repository'
import type { Source } from '../mail/template'
import { compileTemplate } from '../mail/template'
import { dateOf, dayAt } from '../platform/calendar'
import type { Statement } from '../platform/db/sql'
import { invalid, notFound, refusalOf, TagbookError } from '../platform/errors'
import { issuesOf } from '../platform/schemas'
import type { Test } from './conditions'
import { compileTest } from './conditions'
import type { Definition, Place } from './definition'
import { placesOf } from './definition'
import { SETTABLE_FIELDS, WATCHABLE_FIELDS } from './fields'
import type { NamedThings } from './repository'
import { findNamedThings } from './repository'
import type { Step, StepOf } from './steps/schemas'

/** A tag that an automation names is being merged or deleted, and only a part of its contacts has it. */
export class TagBusy extends TagbookError {
  constructor() {
    super('UNAVAILABLE', 'A tag that this automation names is being merged or deleted. Let that finish, or repeat it.')
  }
}

/** `clock` is the workspace's time, and `asIf` a change that has not been made yet. */
type Circumstances = { clock: number; asIf?: Proposal }

export class Plan {
  readonly layout: Layout
  readonly clock: number
  readonly places: (Place & { test: Test | undefined })[]
  readonly filter: Condition | undefined
  readonly exit: Test | undefined
  /** For a trigger that has one. */
  readonly segment: { rules: Rules; condition: Condition } | undefined
  /** Go into every batch that relies on the plan. */
  readonly guards: Statement[]
  readonly compiler: RuleCompiler
  readonly tags: ResolvedTag[]

  constructor(
    readonly definition: Definition,
    readonly named: NamedThings,
    layout: Layout,
    { clock, asIf = {} }: Circumstances,
  ) {
    const { trigger, filter, steps, exit } = definition
    this.layout = { ...layout, ...asIf.layout }
    this.clock = clock
    this.tags = named.tags.filter(({ key }) => key !== asIf.tagKey)
    if (this.tags.some(({ retiring_into }) => retiring_into !== null) && Object.keys(asIf).length === 0)
      throw new TagBusy()
    this.guards = this.tags.length > 0 ? [requireTagKeys([...new Set(this.tags.map(({ key }) => key))])] : []
    const compiler = new RuleCompiler(this.layout, (id) => this.tags.find(({ asked_id }) => asked_id === id), clock)
    this.compiler = compiler
    const mailIds = (among: Step[]): string[] => among.flatMap(({ id, type }) => (type === 'send' ? id : []))

    if ('segment_id' in trigger) {
      if (!named.segment || asIf.segmentId === trigger.segment_id) throw notFound('segment', trigger.segment_id)
      const saved = JSON.parse(named.segment)
      this.segment = { rules: JSON.parse(saved[1]), condition: savedCondition(compiler.fresh(), saved) }
    }
    this.checkTrigger()
    this.filter = filter ? compiler.fresh().group(filter, 'filter') : undefined
    this.exit = exit ? compileTest(compiler.fresh(), exit, 'exit', mailIds(steps)) : undefined
    this.places = placesOf(steps).map((place) => {
      const i = steps.indexOf(place.step)
      this.checkStep(place.step, `steps.${i}`, asIf)
      const test =
        place.condition && compileTest(compiler.fresh(), place.condition, `steps.${i}.if`, mailIds(steps.slice(0, i)))
      return { ...place, test: test ?? undefined }
    })
  }

  static async of(scope: Scope, definition: Definition, circumstances: Circumstances): Promise<Plan> {
    expectLayout(scope, { afresh: true })
    const named = await findNamedThings(scope, definition)
    return new Plan(definition, named, await layoutOf(scope), circumstances)
  }

  /** The id of a merged tag stands for its heir. */
  tag(id: string): ResolvedTag {
    const tag = this.tags.find(({ asked_id }) => asked_id === id)
    if (!tag) throw notFound('tag', id)
    return tag
  }

  wording({ template_id, subject, body }: StepOf<'send'>): Partial<Source> {
    const template = this.named.templates.find(({ id }) => id === template_id)
    return { subject: subject ?? template?.subject, body: body ?? template?.body }
  }

  /** As an event's `changed_fields` names it. */
  storedName(name: string, builtIn: readonly string[], path: string): string {
    const field = fieldNamed(this.layout, name)
    if (field && 'key' in field) return `custom_fields.${field.key}`
    if (builtIn.includes(name)) return name
    throw invalid({ path, message: `Expected a defined field's key, or one of ${builtIn.join(', ')}` })
  }

  update({ field, value }: StepOf<'set_field'>, path = 'step'): ContactUpdate {
    const name = this.storedName(field, SETTABLE_FIELDS, `${path}.field`)
    const isToday = value === 'today' && fieldNamed(this.layout, field)?.type === 'date'
    const [given, key] = [isToday ? dateOf(dayAt(this.clock, this.layout.timeZone)) : value, name.split('.')[1]]
    try {
      const { data, error } = ContactUpdate.safeParse(key ? { custom_fields: { [key]: given } } : { [name]: given })
      if (error) throw invalid(issuesOf(error))
      applyUpdate(blankContact(''), data, this.layout)
      return data
    } catch (error) {
      throw invalid({ path: `${path}.value`, message: refusalOf(error) })
    }
  }

  private checkTrigger(): void {
    const { trigger } = this.definition
    if ('tag_id' in trigger) this.tag(trigger.tag_id)
    if (trigger.type === 'stage_changed' && trigger.stage) stageNamed(this.layout, trigger.stage, 'trigger.stage')
    if (trigger.type === 'field_changed') this.storedName(trigger.field, WATCHABLE_FIELDS, 'trigger.field')
  }

  private checkStep(step: Step, path: string, asIf: Proposal): void {
    if ('tag_id' in step) this.tag(step.tag_id)
    if (step.type === 'set_stage') stageNamed(this.layout, step.stage, `${path}.stage`)
    if (step.type === 'set_field') this.update(step, path)
    if (step.type === 'enrol' && !this.named.automations.some(({ id }) => id === step.automation_id))
      throw notFound('automation', step.automation_id)
    if (step.type !== 'send') return
    const { template_id, category } = step
    if (category) categoryNamed(this.layout, category, `${path}.category`)
    if (template_id && (template_id === asIf.templateId || !this.named.templates.some(({ id }) => id === template_id)))
      throw notFound('template', template_id)
    const { subject, body } = this.wording(step)
    if (subject === undefined || body === undefined)
      throw invalid({
        path: `${path}.${subject ? 'body' : 'subject'}`,
        message: 'Give a subject and a body, or a template_id',
      })
  }

  /** Throws for a merge field that is unknown. It loads the Markdown parser, so a runner leaves it to the send step. */
  async checkMail(): Promise<void> {
    for (const [i, step] of this.definition.steps.entries()) {
      if (step.type !== 'send') continue
      const { subject = '', body = '' } = this.wording(step)
      await compileTemplate({ subject, body }, this.layout, true).catch((error: unknown) => {
        throw invalid({ path: `steps.${i}`, message: refusalOf(error) })
      })
    }
  }
}
