import { z } from '@hono/zod-openapi'
import { Actor } from '../../book/actor'

import { PageQuery, pageShape } from '../../platform/pages'
import { Id, Time } from '../../platform/schemas'

export const EventQuery = PageQuery.extend({
  sort: z.enum(['-created_at', 'created_at']).default('-created_at').openapi({ description: '`-` is newest first.' }),
})

export const Event = z
  .object({
    id: Id,
    type: z
      .string()
      .openapi({ description: "One of those in this document's description. More may come.", example: 'tag.created' }),
    actor: Actor,
    target_ids: z.array(Id).openapi({ description: 'The workspace, keys, tags or contacts that the type names.' }),
    details: z.record(z.string(), z.unknown()).openapi({ description: "Depends on the type. Never a contact's data." }),
    created_at: Time,
  })
  .openapi('Event')

export const EventPage = z.object({
  ...pageShape(Event),
  feed_cursor: z.string().openapi({
    description:
      "With `sort=created_at`, this cursor gives what follows the page's newest event, now or later. Never null.",
  }),
})

export type EventPage = z.infer<typeof EventPage>
export type EventQuery = z.infer<typeof EventQuery>
export type Event = z.infer<typeof Event>
