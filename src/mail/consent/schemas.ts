import { z } from '@hono/zod-openapi'
import { CONSENTS } from '../../book/consent'
import { Target } from '../../crm/contacts/bulk/schemas'
import { MAX_REASON_LENGTH } from '../../crm/contacts/limits'
import { Slug } from '../../directory/workspaces/schemas'
import { Name, text } from '../../platform/schemas'

export const CategoryKey = Slug.openapi({ description: "A category's key.", example: 'newsletter' })

const Description = text(MAX_REASON_LENGTH).nullable().openapi({ description: 'People see it on the preference page.' })

export const Category = z.object({ key: CategoryKey, name: z.string(), description: Description }).openapi('Category')

export const NewCategory = z
  .strictObject({ key: CategoryKey, name: Name, description: Description.optional() })
  .openapi('NewCategory')

export const CategoryUpdate = z.strictObject(NewCategory.partial().shape).openapi('CategoryUpdate')

export const CategoryParams = z.object({ key: CategoryKey })

const Status = z.enum(CONSENTS)

export const ContactConsent = z
  .object({
    is_unsubscribed: z.boolean().openapi({ description: 'From all mail.' }),
    has_bounced: z.boolean().openapi({ description: 'Mail to the address has bounced for good.' }),
    has_complained: z.boolean().openapi({ description: 'They have marked a message as spam.' }),
    categories: z.record(z.string(), Status).openapi({ example: { newsletter: 'subscribed' } }),
  })
  .openapi('Consent')

export const ConsentUpdate = z
  .strictObject({
    ...ContactConsent.partial().shape,
    resubscribe: z
      .boolean()
      .optional()
      .openapi({ description: 'Confirms that the person has asked to get mail again.' }),
  })
  .openapi('ConsentUpdate')

export const BulkConsent = Target.safeExtend({ category: CategoryKey, status: Status }).openapi('BulkConsent')

export const BulkConsentResult = z
  .object({
    matched: z.int(),
    changed: z.int(),
    skipped: z.int().openapi({ description: 'Those who have opted out.' }),
  })
  .openapi('BulkConsentResult')

export type NewCategory = z.infer<typeof NewCategory>
export type CategoryUpdate = z.infer<typeof CategoryUpdate>
export type ContactConsent = z.infer<typeof ContactConsent>
export type ConsentUpdate = z.infer<typeof ConsentUpdate>
export type BulkConsent = z.infer<typeof BulkConsent>
export type BulkConsentResult = z.infer<typeof BulkConsentResult>
