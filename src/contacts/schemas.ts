import { z } from '@hono/zod-openapi'
import {
  MAX_COMPANY_LENGTH,
  MAX_EMAIL_LENGTH,
  MAX_NAME_LENGTH,
  MAX_NOTES_LENGTH,
  MAX_PHONE_LENGTH,
  MAX_TAGS_PER_CONTACT,
} from '../limits'
import { Id, ignored, Time, text } from '../schemas'
import { TagIds, TagInput, TagName, TagSummary } from '../tags/schemas'
import { CustomFields } from './custom-fields'
import { normalizeEmail } from './email'

// Punycode and decomposed accents make a valid address longer than its stored form.
const LONGEST_SPELLING = 4 * MAX_EMAIL_LENGTH

export const Email = z
  .string()
  .transform((input, context) => {
    const email = input.length > LONGEST_SPELLING ? input : normalizeEmail(input)
    if (email && [...email].length <= MAX_EMAIL_LENGTH) return email
    context.addIssue(
      email
        ? `Can be at most ${MAX_EMAIL_LENGTH} characters long`
        : 'Expected an email address, such as ana@example.com',
    )
    return z.NEVER
  })
  .openapi({ description: 'Unique in the workspace. Stored trimmed and in lower case.', example: 'ana@example.com' })

const TEXT_FIELDS = z.object({
  first_name: text(MAX_NAME_LENGTH).nullable().openapi({ example: 'Ana' }),
  last_name: text(MAX_NAME_LENGTH).nullable().openapi({ example: 'Ruiz' }),
  phone: text(MAX_PHONE_LENGTH).nullable().openapi({ example: '+1 202-555-0143' }),
  company: text(MAX_COMPANY_LENGTH).nullable().openapi({ example: 'Acme' }),
  notes: text(MAX_NOTES_LENGTH).nullable().openapi({ example: 'Met at the fair' }),
})

const TOO_MANY_TAGS = `A contact can have ${MAX_TAGS_PER_CONTACT} tags`

export const NewContact = z
  .strictObject({
    email: Email,
    ...TEXT_FIELDS.partial().shape,
    is_unsubscribed: z.boolean().nullish(),
    custom_fields: CustomFields.nullish(),
    tags: z
      .array(TagInput)
      .max(MAX_TAGS_PER_CONTACT, TOO_MANY_TAGS)
      .nullish()
      .openapi({ description: 'Names, or tags as GET returned them. New names become tags.', example: ['vip'] }),
  })
  .openapi('NewContact')

export const ContactUpsert = z.strictObject({
  ...NewContact.shape,
  ...ignored('id', 'workspace_id', 'created_at', 'updated_at'),
})

export const ContactUpdate = z.strictObject(ContactUpsert.partial().shape).openapi('ContactUpdate')

export const TagsToAdd = z
  .strictObject({
    tag_ids: TagIds.optional(),
    names: z
      .array(TagName)
      .max(MAX_TAGS_PER_CONTACT, TOO_MANY_TAGS)
      .optional()
      .openapi({ description: 'New names become tags.' }),
  })
  .refine((body) => body.tag_ids ?? body.names, 'Give tag_ids, names or both')
  .openapi('TagsToAdd')

export const Contact = z
  .object({
    id: Id,
    workspace_id: Id,
    email: z.string().openapi({ example: 'ana@example.com' }),
    ...TEXT_FIELDS.shape,
    is_unsubscribed: z.boolean(),
    custom_fields: z.record(z.string(), z.unknown()).openapi({ example: { city: 'Lyon' } }),
    tags: z.array(TagSummary).openapi({ description: 'By name.' }),
    created_at: Time,
    updated_at: Time.openapi({ description: 'The last update. The routes that only assign tags leave it alone.' }),
  })
  .openapi('Contact')

export type NewContact = z.infer<typeof NewContact>
export type ContactUpdate = z.infer<typeof ContactUpdate>
export type TagsToAdd = z.infer<typeof TagsToAdd>
export type Contact = z.infer<typeof Contact>
