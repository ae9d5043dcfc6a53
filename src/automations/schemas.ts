import { z } from '@hono/zod-openapi'
import { Rules } from '../crm/contacts/filter/rule-schemas'
import { CronText } from '../platform/cron-times'
import { Id, ignored, Name, Time } from '../platform/schemas'
import { MAX_STEPS } from './limits'
import { FieldName, Step } from './steps/schemas'

export const Trigger = z
  .discriminatedUnion('type', [
    z.strictObject({ type: z.enum(['contact_created', 'contact_changed', 'manual']) }),
    z.strictObject({ type: z.enum(['tag_added', 'tag_removed']), tag_id: Id }),
    z.strictObject({ type: z.literal('stage_changed'), stage: Name.nullish() }),
    z.strictObject({ type: z.literal('field_changed'), field: FieldName }),
    z.strictObject({ type: z.enum(['segment_entered', 'segment_left']), segment_id: Id }),
    z.strictObject({ type: z.literal('schedule'), cron: CronText }),
  ])
  .openapi('AutomationTrigger')

export const NewAutomation = z
  .strictObject({
    name: Name.openapi({ example: 'Welcome' }),
    trigger: Trigger,
    filter: Rules.nullish(),
    steps: z.array(Step).min(1, 'Give at least one step').max(MAX_STEPS, `Can have ${MAX_STEPS} steps`),
    exit: Rules.nullish(),
    allows_reentry: z
      .boolean()
      .optional()
      .openapi({ default: false, description: 'Whether someone who has been through it may enter again.' }),
    is_enabled: z.boolean().optional().openapi({ default: false }),
  })
  .openapi('NewAutomation')

export const AutomationUpdate = z
  .strictObject({
    ...NewAutomation.partial().shape,
    allows_reentry: z.boolean().optional(),
    is_enabled: z.boolean().optional(),
    dry_run: z.boolean().optional().openapi({ description: 'Answers as if it were saved, and saves nothing.' }),
    ...ignored('id', 'problem', 'created_at', 'updated_at', 'people', 'warnings', 'affected'),
  })
  .openapi('AutomationUpdate')

export const Automation = z
  .object({
    id: Id,
    name: z.string(),
    trigger: Trigger,
    filter: z.union([Rules, z.null()]),
    steps: z.array(Step),
    exit: z.union([Rules, z.null()]),
    allows_reentry: z.boolean(),
    is_enabled: z.boolean(),
    problem: z.string().nullable().openapi({ description: 'Why it has switched itself off, or is waiting.' }),
    created_at: Time,
    updated_at: Time,
  })
  .openapi('Automation')

const People = z.object({
  active: z.int(),
  completed: z.int(),
  exited: z.int(),
  at_step: z.record(z.string(), z.int()).openapi({ description: "The active ones, by the step's id." }),
})

export const AutomationDetails = z.object({ ...Automation.shape, people: People }).openapi('AutomationDetails')

const Affected = z.object({
  active: z.int().openapi({ description: 'Everyone who is in it now, or about to enter.' }),
  rescheduled: z.int().openapi({ description: 'Those whose wait gets another end.' }),
  moved_on: z.int().openapi({ description: 'Those at a step that is removed. They go on with the next.' }),
  due_at_once: z.int(),
  catch_up_minutes: z.int().openapi({ description: 'Where mail follows, those go on a few at a time, for this long.' }),
})

export const SavedAutomation = z
  .object({
    ...Automation.shape,
    warnings: z.array(z.string()).openapi({ description: 'About loops.' }),
    affected: Affected,
  })
  .openapi('SavedAutomation')

export type Trigger = z.infer<typeof Trigger>
export type NewAutomation = z.infer<typeof NewAutomation>
export type AutomationUpdate = z.infer<typeof AutomationUpdate>
export type Automation = z.infer<typeof Automation>
export type AutomationDetails = z.infer<typeof AutomationDetails>
export type SavedAutomation = z.infer<typeof SavedAutomation>
export type People = z.infer<typeof People>
export type Affected = z.infer<typeof Affected>
