import { z } from '@hono/zod-openapi'
import { zoneNamed } from '../../platform/calendar'
import { KB } from '../../platform/limits'
import { Email, ignored, Name, text } from '../../platform/schemas'
import { MAX_TAG_IDS } from '../limits'
import { MAX_FOOTER_LENGTH, MAX_LOGO_BYTES, MAX_SECRET_LENGTH } from './limits'
import { readLogo } from './logo'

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

const Color = z
  .string()
  .regex(/^#[0-9a-fA-F]{6}$/, 'Expected a colour such as #226457')
  .nullable()
  .openapi({ description: 'Of a band at the top, and of headings and links.', example: '#226457' })

const FOOTER = { description: 'Plain text at the end of each message.', example: 'Acme, 1 High Street, Leeds' }

const Logo = z
  .string()
  .transform((given, context) => {
    const file = readLogo(given)
    if (typeof file !== 'string') return file
    context.addIssue(file)
    return z.NEVER
  })
  .nullish()
  .openapi({
    type: ['string', 'null'],
    description: `A PNG, JPEG or GIF file of up to ${MAX_LOGO_BYTES / KB} KB, in base64 or as a \`data:\` URL. Null removes it.`,
  })

export const BrandUpdate = z.strictObject({
  color: Color.optional(),
  footer: text(MAX_FOOTER_LENGTH)
    .transform((footer) => footer.trim() || null)
    .nullish()
    .openapi({ type: ['string', 'null'], maxLength: MAX_FOOTER_LENGTH, ...FOOTER }),
  logo: Logo,
  ...ignored('logo_url'),
})

const BRAND = z
  .object({
    color: Color,
    footer: z.string().nullable().openapi(FOOTER),
    logo_url: z.string().nullable().openapi({ description: 'Public. Mail apps load the logo from here.' }),
  })
  .openapi({ description: 'How campaigns and one-off messages look.' })

export const Settings = z
  .object({
    gravatar: Gravatar,
    time_zone: TimeZone,
    is_email_optional: IsEmailOptional,
    tally: z.object({ tags: TallyTags, has_signing_secret: z.boolean() }),
    mail: z.object({ ...MAIL.shape, has_api_key: z.boolean(), has_webhook_secret: z.boolean() }),
    notices: NOTICES,
    brand: BRAND,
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
    brand: BrandUpdate.optional(),
  })
  .openapi('SettingsUpdate')

export type Settings = z.infer<typeof Settings>
export type SettingsUpdate = z.infer<typeof SettingsUpdate>
export type BrandUpdate = z.infer<typeof BrandUpdate>
