import { z } from '@hono/zod-openapi'
import { QueryList } from '../../crm/contacts/filter/schemas'
import { Count } from '../../platform/files/schemas'
import { pageShape } from '../../platform/pages'
import { Id, Time } from '../../platform/schemas'
import { MAX_COMPARED_SEGMENTS } from '../limits'
import { Dates } from '../period'
import { PagedQuery, Share } from '../schemas'

export const OUTCOMES = ['delivered', 'opened', 'clicked', 'bounced', 'complained', 'unsubscribed'] as const
export const MAIL_COUNTS = ['sent', ...OUTCOMES] as const

export type Outcome = (typeof OUTCOMES)[number]

const RatesQuery = PagedQuery.extend({
  segment_ids: QueryList.pipe(z.array(Id).max(MAX_COMPARED_SEGMENTS, `Name at most ${MAX_COMPARED_SEGMENTS}`))
    .optional()
    .openapi({
      type: 'array',
      items: { type: 'string', format: 'uuid' },
      maxItems: MAX_COMPARED_SEGMENTS,
      description: 'Also gives the rates among those who are in each of these segments now.',
    }),
})

export const CampaignRatesQuery = RatesQuery.extend({
  campaign_id: Id.optional().openapi({ description: 'Only this campaign, whenever it was sent.' }),
})

export const SequenceRatesQuery = RatesQuery.extend({
  automation_id: Id.optional().openapi({ description: 'Only this automation.' }),
})

export const Rates = z
  .object({
    counts: z.record(z.enum(MAIL_COUNTS), Count),
    rates: z.record(z.enum(OUTCOMES), Share).openapi({ description: 'Shares of `sent`.' }),
  })
  .openapi('MailRates')

const COMPARED = {
  ...Rates.shape,
  by_segment: z
    .array(z.object({ segment_id: Id, name: z.string(), ...Rates.shape }))
    .openapi({ description: 'In the order of `segment_ids`.' }),
}

const CampaignRates = z.object({
  id: Id,
  name: z.string(),
  started_at: Time.nullable(),
  mode: z.enum(['sandbox', 'live']).nullable(),
  ...COMPARED,
})

export const CampaignsReport = z.object({ period: Dates, ...pageShape(CampaignRates) }).openapi('CampaignRatesReport')

const StepRates = z.object({
  step_id: z.string(),
  subject: z.string().nullable(),
  is_removed: z.boolean(),
  ...COMPARED,
})

const SequenceRates = z.object({
  id: Id,
  name: z.string(),
  ...COMPARED,
  steps: z
    .array(StepRates)
    .openapi({ description: 'Those that send, and then removed ones that sent mail in the period.' }),
})

export const SequencesReport = z.object({ period: Dates, ...pageShape(SequenceRates) }).openapi('SequenceRatesReport')

export type Rates = z.infer<typeof Rates>
export type Compared = Pick<CampaignRates, keyof typeof COMPARED>
export type CampaignRatesQuery = z.infer<typeof CampaignRatesQuery>
export type CampaignRates = z.infer<typeof CampaignRates>
export type CampaignsReport = z.infer<typeof CampaignsReport>
export type SequenceRatesQuery = z.infer<typeof SequenceRatesQuery>
export type SequenceRates = z.infer<typeof SequenceRates>
export type SequencesReport = z.infer<typeof SequencesReport>
