import { z } from '@hono/zod-openapi'
import { LEFT_OUT } from '../../book/consent'
import { Filter, isEmptyFilter } from '../../crm/contacts/filter/schemas'
import { Count } from '../../platform/files/schemas'
import { PageQuery, pageOf } from '../../platform/pages'
import { DAY_MS, Email, Id, ignored, Name, Time } from '../../platform/schemas'
import { fitsBytes } from '../../platform/text/bytes'
import { CategoryKey } from '../consent/schemas'
import { MessageStatus } from '../messages/schemas'
import { Rendered, WORDING } from '../templates/schemas'
import { MAX_AUDIENCE_FILTERS, MAX_AUDIENCE_RULES_BYTES, MAX_SCHEDULE_DAYS, MAX_TEST_RECIPIENTS } from './limits'
import { CAMPAIGN_STATUSES } from './tables'

const Group = z
  .strictObject({
    ...Filter.shape,
    all: z.boolean().optional().openapi({ description: 'Confirms that an empty filter means every contact.' }),
  })
  .refine(
    ({ all, ...filter }) => all || !isEmptyFilter(filter),
    'Give a filter or a segment_id. To write to every contact, send "all": true',
  )
  .openapi('AudienceFilter')

export const Audience = z
  .array(Group)
  .max(MAX_AUDIENCE_FILTERS, `Choose at most ${MAX_AUDIENCE_FILTERS}`)
  .refine(
    (filters) => fitsBytes(filters.map(({ rules }) => JSON.stringify(rules)).join(''), MAX_AUDIENCE_RULES_BYTES),
    `Its rules can be ${MAX_AUDIENCE_RULES_BYTES} bytes of JSON in all. Save some as segments`,
  )
  .openapi({
    description: 'Whoever is in any of these, once. An empty list is no one, and such a draft cannot be sent.',
    example: [{ all: true }],
  })

const Category = CategoryKey.nullable().openapi({
  description: 'Sends it only to those who are subscribed to this category.',
})

export const NewCampaign = z
  .strictObject({ name: Name, ...WORDING.shape, category: Category.optional(), audience: Audience.optional() })
  .openapi('NewCampaign')

export const CampaignUpdate = z
  .strictObject({
    ...NewCampaign.partial().shape,
    ...ignored(
      'id',
      'status',
      'mode',
      'failure',
      'waiting',
      'stats',
      'left_out',
      'send_at',
      'started_at',
      'completed_at',
      'created_at',
      'updated_at',
    ),
  })
  .openapi('CampaignUpdate')

export const LeftOutCounts = z
  .object({
    no_email: Count.openapi({ description: 'The contact has no address.' }),
    complained: Count,
    bounced: Count,
    unsubscribed: Count.openapi({ description: 'From all mail.' }),
    opted_out: Count.openapi({ description: 'Unsubscribed from the category.' }),
    not_subscribed: Count.openapi({ description: 'Neutral to the category.' }),
  })
  .openapi('LeftOut', { description: 'Each person counts under the first reason that applies.' })

export const CampaignStats = z
  .object({
    recipients: Count.openapi({ description: 'The sum of the next six.' }),
    pending: Count,
    cancelled: Count,
    sent: Count,
    failed: Count,
    skipped: Count.openapi({ description: 'They opted out, or were deleted, before their turn came.' }),
    unknown: Count,
    delivered: Count,
    opened: Count,
    clicked: Count,
    bounced: Count,
    complained: Count,
    unsubscribed: Count,
  })
  .openapi('CampaignStats', {
    description: 'Each counts people. A click is also an open, and an open also a delivery.',
  })

export const Campaign = z
  .object({
    id: Id,
    name: z.string(),
    status: z.enum(CAMPAIGN_STATUSES),
    mode: z
      .enum(['sandbox', 'live'])
      .nullable()
      .openapi({ description: 'That of the workspace when it was told to send.' }),
    failure: z.string().nullable().openapi({ description: 'Why it failed.' }),
    waiting: z
      .object({ until: Time, reason: z.string() })
      .nullable()
      .openapi({ description: 'While the provider holds it up.' }),
    subject: z.string(),
    body: z.string(),
    category: Category,
    audience: Audience,
    stats: CampaignStats,
    left_out: LeftOutCounts,
    send_at: Time.nullable(),
    started_at: Time.nullable(),
    completed_at: Time.nullable(),
    created_at: Time,
    updated_at: Time,
  })
  .openapi('Campaign')

export const SampleChoice = z.strictObject({
  contact_id: Id.optional().openapi({ description: 'The sample contact. By default, the first recipient.' }),
})

export const AudiencePart = z.enum(['recipients', 'left_out', ...LEFT_OUT])

export const PreviewQuery = SampleChoice.extend({
  list: AudiencePart.optional().openapi({
    description:
      'Adds `people`: those who would get it, all who are left out, or those who are left out for one reason.',
  }),
  ...PageQuery.omit({ total: true }).shape,
})

export const AudienceMember = z
  .object({
    contact_id: Id,
    email: z.string().openapi({ description: 'Empty where the contact has none.' }),
    first_name: z.string().nullable(),
    last_name: z.string().nullable(),
    phone: z.string().nullable(),
    left_out: z.enum(LEFT_OUT).nullable().openapi({ description: 'Null for a recipient.' }),
  })
  .openapi('AudienceMember')

export const CampaignPreview = z
  .object({
    total: Count.openapi({ description: 'In the audience now.' }),
    recipients: Count,
    left_out: LeftOutCounts,
    contact_id: Id.nullable(),
    sample: Rendered,
    warnings: z
      .array(z.string())
      .openapi({ description: "Other products' merge fields, which would be sent as they are." }),
    people: pageOf(AudienceMember).optional().openapi({ description: 'With `list`, in the order of sending.' }),
  })
  .openapi('CampaignPreview')

export const TestSend = z
  .strictObject({ to: z.union([Email, z.array(Email).min(1).max(MAX_TEST_RECIPIENTS)]), ...SampleChoice.shape })
  .openapi('TestSend')

export const TestResult = z
  .object({
    messages: z.array(
      z.object({
        id: Id,
        to: z.string(),
        status: z.enum(['sent', 'failed', 'unknown']),
        failure: z.string().nullable(),
      }),
    ),
  })
  .openapi('TestResult')

export const SendOrder = z
  .strictObject({
    send_at: z.iso
      .datetime({ offset: true })
      .refine((time) => !(Date.parse(time) < Date.now() - 300_000), 'Lies in the past. To send now, leave it out')
      .refine(
        (time) => !(Date.parse(time) > Date.now() + MAX_SCHEDULE_DAYS * DAY_MS),
        `Can be ${MAX_SCHEDULE_DAYS} days ahead`,
      )
      .nullish()
      .openapi({ description: 'By default, now.' }),
  })
  .openapi('SendOrder')

export const RecipientQuery = PageQuery.extend({ status: MessageStatus.optional() })

export type Audience = z.infer<typeof Audience>
export type NewCampaign = z.infer<typeof NewCampaign>
export type CampaignUpdate = z.infer<typeof CampaignUpdate>
export type LeftOutCounts = z.infer<typeof LeftOutCounts>
export type Campaign = z.infer<typeof Campaign>
export type CampaignPreview = z.infer<typeof CampaignPreview>
export type TestSend = z.infer<typeof TestSend>
export type TestResult = z.infer<typeof TestResult>
export type SendOrder = z.infer<typeof SendOrder>
export type RecipientQuery = z.infer<typeof RecipientQuery>
export type AudiencePart = z.infer<typeof AudiencePart>
export type AudienceMember = z.infer<typeof AudienceMember>
export type PreviewQuery = z.infer<typeof PreviewQuery>
