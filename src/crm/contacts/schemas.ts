import { z } from '@hono/zod-openapi'
import { MAX_EMAIL_LENGTH, MAX_NAME_LENGTH, MAX_TAGS_PER_CONTACT } from '../../platform/limits'
import { Email, Id, ignored, Name, Time, text } from '../../platform/schemas'
import { MAX_NOTES_LENGTH } from '../limits'
import { TagIds, TagInput, TagName, TagSummary } from '../tags/schemas'
import { CustomFields } from './custom-fields'
import { MAX_COMPANY_LENGTH, MAX_OTHER_EMAILS, MAX_PHONE_LENGTH, MAX_REASON_LENGTH } from './limits'

const TEXT_FIELDS = z.object({
  first_name: text(MAX_NAME_LENGTH).nullable().openapi({ example: 'Ana' }),
  last_name: text(MAX_NAME_LENGTH).nullable().openapi({ example: 'Ruiz' }),
  phone: text(MAX_PHONE_LENGTH).nullable().openapi({ example: '+1 202-555-0143' }),
  company: text(MAX_COMPANY_LENGTH).nullable().openapi({ example: 'Acme' }),
  notes: text(MAX_NOTES_LENGTH).nullable().openapi({ example: 'Met at the fair' }),
})

const TOO_MANY_TAGS = `A contact can have ${MAX_TAGS_PER_CONTACT} tags`

const EmailOrNone = z
  .string()
  .nullable()
  .transform((input, context) => {
    if (!input?.trim()) return ''
    const { data, error } = Email.safeParse(input)
    for (const { message } of error?.issues ?? []) context.addIssue(message)
    return data ?? z.NEVER
  })
  .openapi({ maxLength: MAX_EMAIL_LENGTH, example: 'ana@example.com' })

export const NewContact = z
  .strictObject({
    email: EmailOrNone.optional().openapi({
      description:
        'Unique in the workspace. Stored trimmed and in lower case. Required, unless the setting `is_email_optional` is on.',
    }),
    other_emails: z
      .array(Email)
      .max(MAX_OTHER_EMAILS, `A contact can have ${MAX_OTHER_EMAILS} other addresses`)
      .nullish()
      .openapi({
        description: 'They find the contact too, and their opt-outs count for it. Mail goes to `email`.',
        example: ['ana@example.org'],
      }),
    ...TEXT_FIELDS.partial().shape,
    is_unsubscribed: z.boolean().nullish(),
    stage: Name.optional().openapi({
      description: "One of the workspace's stages. A new contact starts in the first.",
      example: 'Joined',
    }),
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
  ...ignored('id', 'workspace_id', 'avatar_url', 'last_interaction_at', 'created_at', 'updated_at'),
})

const AsRead = z
  .strictObject({
    email: z.string().nullable(),
    other_emails: z.array(z.string()).nullable(),
    ...TEXT_FIELDS.shape,
    is_unsubscribed: z.boolean(),
    stage: z.string(),
    custom_fields: z.record(z.string(), z.unknown()),
  })
  .partial()
  .openapi({
    description: 'Fields with the values that you have read. If one has another value now, the answer is 409.',
    example: { company: 'Acme' },
  })

export const ContactUpdate = z
  .strictObject({ ...ContactUpsert.partial().shape, if_unchanged: AsRead.optional() })
  .openapi('ContactUpdate')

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

export const StageMove = z
  .strictObject({
    stage: Name.openapi({ example: 'Active' }),
    reason: text(MAX_REASON_LENGTH)
      .nullish()
      .openapi({ description: 'Why. It goes on the timeline.', example: 'Came to three events' }),
  })
  .openapi('StageMove')

export const Contact = z
  .object({
    id: Id,
    workspace_id: Id,
    email: z.string().openapi({ description: 'Empty for a contact without an address.', example: 'ana@example.com' }),
    other_emails: z.array(z.string()).openapi({ example: ['ana@example.org'] }),
    ...TEXT_FIELDS.shape,
    is_unsubscribed: z.boolean(),
    stage: z.string().openapi({ example: 'Joined' }),
    avatar_url: z.string().nullable().openapi({ description: 'Null unless the `gravatar` setting is on.' }),
    last_interaction_at: Time.nullable(),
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
export type StageMove = z.infer<typeof StageMove>
