import { z } from '@hono/zod-openapi'
import { MAX_BULK_IDS } from '../../crm/contacts/limits'
import { MAX_SEARCH_LENGTH } from '../../crm/limits'
import { PageQuery } from '../../platform/pages'
import { Email, Id, Time, text } from '../../platform/schemas'
import { MESSAGE_KINDS } from './tables'

const Kind = z.enum(MESSAGE_KINDS)

export const SandboxFilter = z.strictObject({
  campaign_id: Id.optional(),
  kind: Kind.optional(),
  to: Email.optional(),
  subject: text(MAX_SEARCH_LENGTH).min(1).optional().openapi({ description: 'Text in the subject.' }),
})

export const SandboxQuery = SandboxFilter.extend(PageQuery.shape)

export const SandboxStatus = z
  .object({ is_on: z.boolean().openapi({ description: 'False in live mode.' }), messages: z.int() })
  .openapi('SandboxStatus')

export const SandboxEntry = z
  .object({ id: Id, kind: Kind, campaign_id: Id.nullable(), to: z.string(), subject: z.string(), created_at: Time })
  .openapi('SandboxEntry')

const StoredContent = z.object({
  headers: z.record(z.string(), z.string()),
  html: z.string(),
  text: z.string(),
  attachments: z.array(z.object({ filename: z.string(), base64: z.string() })),
})

export const SandboxMessage = z.object({ ...SandboxEntry.shape, ...StoredContent.shape }).openapi('SandboxMessage')

export const SIMULATED = ['delivered', 'opened', 'clicked', 'bounced', 'complained', 'unsubscribed'] as const

export const Simulation = z.strictObject({ event: z.enum(SIMULATED) }).openapi('Simulation')

export const BulkSimulation = z
  .strictObject({
    ...Simulation.shape,
    ids: z
      .array(Id)
      .max(MAX_BULK_IDS)
      .optional()
      .openapi({ description: 'Those that the sandbox does not have are passed over.' }),
    ...SandboxFilter.shape,
    all: z.boolean().optional().openapi({ description: 'Confirms that no ids and no filter mean every message.' }),
  })
  .refine(({ event: _, all, ...given }) => all || Object.keys(given).length > 0, {
    path: ['ids'],
    message: 'Give ids or a filter. To act on every message, send "all": true',
  })
  .openapi('BulkSimulation')

export const Simulated = z.object({ simulated: z.int() }).openapi('Simulated')

export type SandboxFilter = z.infer<typeof SandboxFilter> & { ids?: string[] | undefined }
export type SandboxQuery = z.infer<typeof SandboxQuery>
export type SandboxStatus = z.infer<typeof SandboxStatus>
export type SandboxEntry = z.infer<typeof SandboxEntry>
export type StoredContent = z.infer<typeof StoredContent>
export type SandboxMessage = z.infer<typeof SandboxMessage>
export type BulkSimulation = z.infer<typeof BulkSimulation>
