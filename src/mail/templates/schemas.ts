import { z } from '@hono/zod-openapi'
import { Id, ignored, Name, Time, text } from '../../platform/schemas'
import { MAX_SUBJECT_LENGTH } from '../limits'
import { MAX_TEMPLATE_LENGTH } from './limits'

export const SOURCE = z.object({
  subject: text(MAX_SUBJECT_LENGTH)
    .regex(/^\P{Cc}*$/u, 'Cannot hold control characters, such as a line break')
    .refine((subject) => subject.trim() !== '', 'Cannot be blank')
    .openapi({ type: 'string', maxLength: MAX_SUBJECT_LENGTH, example: 'News for {{first_name | you}}' }),
  body: text(MAX_TEMPLATE_LENGTH)
    .refine((body) => body.trim() !== '', 'Cannot be blank')
    .openapi({ description: 'Markdown with merge fields.', example: 'Hello {{first_name | there}}!' }),
})

/** For what is written either in place or from a template. */
export const WORDING = z.object({
  ...SOURCE.partial().shape,
  template_id: Id.optional().openapi({
    description: 'Gives the subject and the body, where they are left out. They are copied.',
  }),
})

export const NewTemplate = z.strictObject({ name: Name, ...SOURCE.shape }).openapi('NewTemplate')

export const TemplateUpdate = z
  .strictObject({ ...NewTemplate.partial().shape, ...ignored('id', 'created_at', 'updated_at') })
  .openapi('TemplateUpdate')

export const Template = z
  .object({ id: Id, name: z.string(), subject: z.string(), body: z.string(), created_at: Time, updated_at: Time })
  .openapi('Template')

export const TemplateDraft = z
  .strictObject({
    ...WORDING.shape,
    contact_id: Id.optional().openapi({ description: 'Without one, the fallbacks show.' }),
  })
  .openapi('TemplateDraft')

export const Rendered = z.object({ subject: z.string(), html: z.string(), text: z.string() }).openapi('Rendered')

export type Wording = z.infer<typeof WORDING>
export type NewTemplate = z.infer<typeof NewTemplate>
export type TemplateUpdate = z.infer<typeof TemplateUpdate>
export type Template = z.infer<typeof Template>
export type TemplateDraft = z.infer<typeof TemplateDraft>
