// What each function of `ctx` takes. The parts are the API's own schemas.
import { z } from '@hono/zod-openapi'
import { Filter } from '../../crm/contacts/filter/schemas'
import { ContactUpdate, NewContact } from '../../crm/contacts/schemas'
import { TagName } from '../../crm/tags/schemas'
import { NewInteraction } from '../../crm/timeline/schemas'
import { NewMessage } from '../../mail/messages/schemas'
import { DEFAULT_PAGE_SIZE, MAX_PAGE_SIZE } from '../../platform/limits'
import { Id, Name } from '../../platform/schemas'
import { MAX_CONTACTS_PER_CALL } from '../limits'

const { type, summary, details, occurred_at } = NewInteraction.shape

export const Counting = z.object({ filter: Filter.default({}) })

export const Finding = Counting.extend({
  page: z
    .strictObject({
      limit: z
        .int()
        .min(1)
        .max(MAX_PAGE_SIZE, `A page has at most ${MAX_PAGE_SIZE} contacts. ctx.contacts.each gives them all`)
        .default(DEFAULT_PAGE_SIZE),
      cursor: z.string().nullish(),
      sort: z.string().default('created_at'),
    })
    .prefault({}),
  total: z.boolean().default(true),
})

export const ById = z.object({ id: Id })
export const ByName = z.object({ name: TagName })
export const ByNameOrId = z.object({ nameOrId: Name })
export const Creating = z.object({ fields: NewContact })
export const Updating = ById.extend({ fields: ContactUpdate })

export const Tagging = ByName.extend({
  contactIds: z.union([Id, z.array(Id).max(MAX_CONTACTS_PER_CALL, `Give at most ${MAX_CONTACTS_PER_CALL} a call`)], {
    error: "Expected a contact's id, or a list of ids",
  }),
})

export const Interacting = z.object({
  contactId: Id,
  interaction: z.strictObject({ type, summary, details, occurred_at }),
})
export const Mailing = z.object({ contactId: Id, message: NewMessage })

export type Finding = z.infer<typeof Finding>
