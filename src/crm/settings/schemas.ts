import { z } from '@hono/zod-openapi'
import { zoneNamed } from '../../platform/calendar'
import { Email, ignored, Name } from '../../platform/schemas'
import { MAX_TAG_IDS } from '../limits'
import { MAX_SECRET_LENGTH } from './limits'

const Secret = z
  .string()
  .trim()
  .regex(/^[ -~]+$/, 'Expected ASCII characters. To remove the secret, send null')
  .max(MAX_SECRET_LENGTH)
  .nullish()
  .openapi({ description: 'Stored encrypted, and never returned. Null removes it.' })

const Gravatar = z
  .boolean()
  .openapi({ description: "Gives contacts an `avatar_url`. Showing it tells Gravatar the address's hash." })

const IsEmailOptional = z
  .boolean()
  .openapi({ description: 'Lets a contact have a name or a phone in place of an address.' })

const TimeZone = z.string().openapi({
  description: 'An IANA name. It says where a day begins in segments, stats and schedules.',
  example: 'Europe/Berlin',
})

const KnownTimeZone = TimeZone.transform((name, context) => {
  const zone = zoneNamed(name.trim())
  if (!zone) context.addIssue('Expected the IANA name of a time zone, such as Europe/Berlin, America/New_York or UTC')
  return zone ?? z.NEVER
})

const TallyTags = z
  .array(Name)
  .max(MAX_TAG_IDS)
  .openapi({ description: 'Names to add to each contact that submits a form.' })

export const PROVIDERS = ['resend', 'mailersend'] as const

const MAIL = z.object({
  mode: z.enum(['sandbox', 'live']).openapi({ description: 'The sandbox stores messages, and sends none.' }),
  provider: z.enum(PROVIDERS).nullable(),
  from_email: Email.nullable().openapi({ description: 'On a domain that the provider has verified.' }),
  from_name: z.union([Name, z.null()]),
  reply_to: Email.nullable(),
  one_click_unsubscribe: z.boolean().openapi({ description: 'Adds the headers of RFC 8058.' }),
})

const NOTICES = z.object({
  email: Email.nullable().openapi({ description: 'Where notices go. Without it there are none.' }),
  imports: z.boolean(),
  exports: z.boolean(),
  weekly_digest: z.boolean(),
})

export const Settings = z
  .object({
    gravatar: Gravatar,
    time_zone: TimeZone,
    is_email_optional: IsEmailOptional,
    tally: z.object({ tags: TallyTags, has_signing_secret: z.boolean() }),
    mail: z.object({ ...MAIL.shape, has_api_key: z.boolean(), has_webhook_secret: z.boolean() }),
    notices: NOTICES,
  })
  .openapi('Settings')

export const SettingsUpdate = z
  .strictObject({
    gravatar: Gravatar.optional(),
    time_zone: KnownTimeZone.optional(),
    is_email_optional: IsEmailOptional.optional(),
    tally: z
      .strictObject({ tags: TallyTags.optional(), signing_secret: Secret, ...ignored('has_signing_secret') })
      .optional(),
    mail: z
      .strictObject({
        ...MAIL.partial().shape,
        api_key: Secret,
        webhook_secret: Secret,
        ...ignored('has_api_key', 'has_webhook_secret'),
      })
      .optional(),
    notices: z.strictObject(NOTICES.partial().shape).optional(),
  })
  .openapi('SettingsUpdate')

export type Settings = z.infer<typeof Settings>
export type SettingsUpdate = z.infer<typeof SettingsUpdate>
