import { z } from '@hono/zod-openapi'
import { Target } from '../../crm/contacts/bulk/schemas'
import { Filter, isEmptyFilter } from '../../crm/contacts/filter/schemas'
import { PageQuery } from '../../platform/pages'
import { Id, Time } from '../../platform/schemas'
import { StepId } from '../steps/schemas'
import { ENROLMENT_STATUSES, ENTRANCES, EXIT_REASONS } from '../tables'

const Whom = z.strictObject({
  ids: Target.shape.ids,
  filter: Filter.optional(),
  all: Target.shape.all,
  matching: z.boolean().optional().openapi({
    description:
      'Those for whom the trigger holds already, such as all who have its tag, and who have never been in it.',
  }),
})

const isOneWay = ({ ids, filter, all, matching }: z.infer<typeof Whom>): boolean =>
  [ids, filter || all, matching].filter(Boolean).length <= 1
const ONE_WAY = { path: ['ids'], message: 'Give one of ids, filter and matching' }

export const EnrolOrder = Whom.extend({
  again: z
    .boolean()
    .optional()
    .openapi({ description: 'Also those who have been in it before, whatever `allows_reentry` says.' }),
})
  .refine(isOneWay, ONE_WAY)
  .refine(({ ids, filter, all, matching }) => ids || all || matching || !isEmptyFilter(filter ?? {}), {
    path: ['filter'],
    message: 'Give ids, a filter or matching. To enrol every contact, send "all": true',
  })
  .openapi('EnrolOrder')

export const DryRunOrder = Whom.extend({ again: EnrolOrder.shape.again, cursor: PageQuery.shape.cursor })
  .refine(isOneWay, ONE_WAY)
  .openapi('AutomationDryRunOrder')

export const Enrolling = z
  .object({
    matched: z
      .int()
      .openapi({ description: 'The contacts that were selected. Those who may enter do so within seconds.' }),
  })
  .openapi('Enrolling')

export const Unenrolled = z.object({ removed: z.int() }).openapi('Unenrolled')

export const EnrolmentQuery = PageQuery.extend({
  contact_id: Id.optional(),
  status: z.enum(ENROLMENT_STATUSES).optional(),
  step_id: StepId.optional().openapi({ description: 'Those who stand at this step, or have left at it.' }),
})

const Happening = z.object({
  step_id: z.string(),
  at: Time,
  outcome: z.enum(['done', 'skipped', 'failed', 'sending', 'unknown']),
  reason: z.string().nullable().openapi({ description: 'A code for why it was skipped.', example: 'condition' }),
  explanation: z.string().nullable(),
  message_id: Id.nullable(),
})

export const Enrolment = z
  .object({
    automation_id: Id,
    contact_id: Id,
    status: z.enum(ENROLMENT_STATUSES),
    step_id: z.string().nullable().openapi({ description: 'Where it stands, or has left.' }),
    due_at: Time.nullable().openapi({ description: 'When that step is due. Null while the automation is off.' }),
    entered_at: Time,
    entered_by: z.enum(ENTRANCES),
    ended_at: Time.nullable(),
    exit_reason: z.enum(EXIT_REASONS).nullable(),
    explanation: z.string().nullable().openapi({ description: 'Why it has ended early, or why its mail waits.' }),
    history: z.array(Happening),
  })
  .openapi('Enrolment')

export type EnrolOrder = z.infer<typeof EnrolOrder>
export type DryRunOrder = z.infer<typeof DryRunOrder>
export type Enrolling = z.infer<typeof Enrolling>
export type Unenrolled = z.infer<typeof Unenrolled>
export type EnrolmentQuery = z.infer<typeof EnrolmentQuery>
export type Enrolment = z.infer<typeof Enrolment>
export type Happening = z.infer<typeof Happening>
