import { z } from '@hono/zod-openapi'
import { Contact } from '../../crm/contacts/schemas'
import { Event } from '../../crm/events/schemas'
import { Interaction } from '../../crm/timeline/schemas'
import { Message } from '../../mail/messages/schemas'
import { SandboxMessage } from '../../mail/sandbox/schemas'
import { Id, Time } from '../../platform/schemas'

export const PersonalData = z
  .object({
    contact: Contact,
    addresses: z
      .array(z.string())
      .openapi({ description: 'Their address, and the earlier ones that they were mailed at.' }),
    subscriptions: z.array(z.object({ category: z.string(), created_at: Time })),
    opt_outs: z.array(z.object({ email: z.string(), reason: z.string(), created_at: Time.nullable() })),
    interactions: z.array(Interaction),
    messages: z.array(Message),
    sandbox_messages: z.array(SandboxMessage),
    events: z
      .array(Event)
      .openapi({ description: 'Those of the audit log that name them, without the ids of others.' }),
    enrolments: z
      .array(z.record(z.string(), z.unknown()))
      .optional()
      .openapi({ description: 'As GET /api/contacts/:id/enrolments lists them.' }),
    imported_rows: z
      .array(z.object({ import_id: Id, line: z.int(), cells: z.record(z.string(), z.unknown()) }))
      .openapi({ description: 'The rows with one of their addresses, in the uploads that are still kept.' }),
  })
  .openapi('PersonalData')

export type PersonalData = z.infer<typeof PersonalData>
