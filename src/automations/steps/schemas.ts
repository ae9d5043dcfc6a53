import { z } from '@hono/zod-openapi'
import { Rules } from '../../crm/contacts/filter/rule-schemas'
import { NewInteraction } from '../../crm/timeline/schemas'
import { CategoryKey } from '../../mail/consent/schemas'
import { SOURCE } from '../../mail/templates/schemas'
import { MAX_NAME_LENGTH } from '../../platform/limits'
import { DAY_MS, Email, Id, Name, text } from '../../platform/schemas'
import { MAX_NOTICE_LENGTH, MAX_STEP_ID_LENGTH, MAX_WAIT_DAYS } from '../limits'

export const StepId = z
  .string()
  .regex(
    new RegExp(`^[a-z0-9_-]{1,${MAX_STEP_ID_LENGTH}}$`),
    `Expected up to ${MAX_STEP_ID_LENGTH} of a-z, 0-9, _ and -`,
  )

const COMMON = {
  id: StepId.optional().openapi({
    description: 'Stays with the step through edits. By default a number: in a new automation, its place from 1.',
  }),
  if: Rules.nullish(),
}

export const FieldName = text(MAX_NAME_LENGTH).openapi({ description: "A built-in field, or a defined field's key." })

const Value = z.union([z.string(), z.number(), z.boolean(), z.array(z.string()), z.null()], {
  error: 'Expected text, a number, true, false, a list of options, or null to clear the field',
})

const Wait = z
  .strictObject({
    type: z.literal('wait'),
    ...COMMON,
    seconds: z
      .int()
      .min(1)
      .max((MAX_WAIT_DAYS * DAY_MS) / 1000)
      .optional(),
    days: z.int().min(0).max(MAX_WAIT_DAYS).optional(),
    until: z
      .string()
      .regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'Expected a time of day, such as 09:00')
      .optional()
      .openapi({ description: "With `days`: the time of that day, in the workspace's zone.", example: '09:00' }),
  })
  .refine(({ seconds, days, until }) => (seconds === undefined ? days !== undefined : days === undefined && !until), {
    path: ['days'],
    message: 'Give seconds alone, or days with or without until',
  })

export const Step = z
  .discriminatedUnion('type', [
    z.strictObject({ type: z.enum(['add_tag', 'remove_tag']), ...COMMON, tag_id: Id }),
    z.strictObject({ type: z.literal('set_stage'), ...COMMON, stage: Name }),
    z.strictObject({
      type: z.literal('set_field'),
      ...COMMON,
      field: FieldName,
      value: Value.openapi({ description: 'Null clears the field. A date field also takes `today`.' }),
    }),
    z.strictObject({
      type: z.literal('send'),
      ...COMMON,
      ...SOURCE.partial().shape,
      template_id: Id.optional().openapi({
        description: 'Gives what is left out of subject and body, as it is at the time of sending.',
      }),
      category: CategoryKey.nullish().openapi({ description: 'Sends only to those who are subscribed to this.' }),
    }),
    Wait,
    z.strictObject({
      type: z.literal('log_interaction'),
      ...COMMON,
      interaction_type: NewInteraction.shape.type.optional().openapi({ default: 'note' }),
      summary: text(MAX_NOTICE_LENGTH).nullish(),
    }),
    z.strictObject({
      type: z.literal('notify'),
      ...COMMON,
      email: Email.openapi({ description: "A member's address." }),
      text: text(MAX_NOTICE_LENGTH).nullish(),
    }),
    z.strictObject({ type: z.literal('copy'), ...COMMON, workspace_id: Id }),
    z.strictObject({ type: z.literal('enrol'), ...COMMON, automation_id: Id }),
  ])
  .openapi('AutomationStep')

export type GivenStep = z.infer<typeof Step>
export type Step = GivenStep & { id: string }
export type StepOf<Type extends Step['type']> = Step & { type: Type }
export type Wait = Pick<z.infer<typeof Wait>, 'seconds' | 'days' | 'until'>
