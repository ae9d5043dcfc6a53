import { Document } from '../../book/document'
import { featuresOf } from '../../book/feature'
import type { Scope } from '../../book/scope'
import { UTC } from '../../platform/calendar'
import type { Statement } from '../../platform/db/sql'
import { invalid } from '../../platform/errors'
import { recordEvent } from './events'
import type { StoredLogo } from './logo'
import { describeLogo, logoUrl } from './logo'
import { moveDigest, scheduleDigest, storeLogo, unscheduleDigest } from './repository'
import type { BrandUpdate, Settings, SettingsUpdate } from './schemas'
import { openSecret, sealSecret } from './secrets'

type Sealed = string | null

export type MailSettings = Omit<Settings['mail'], `has_${string}`> & { api_key: Sealed; webhook_secret: Sealed }

export type StoredSettings = {
  gravatar: boolean
  time_zone: string
  is_email_optional: boolean
  tally: { tags: string[]; signing_secret: Sealed }
  mail: MailSettings
  /** `url` is where their links lead: no request is at hand when one is sent. */
  notices: Settings['notices'] & { url: string }
  brand: Omit<Settings['brand'], 'logo_url'> & { logo: StoredLogo | null }
}

export const settingsDocument = new Document<StoredSettings>('settings', {
  gravatar: false,
  time_zone: UTC,
  is_email_optional: false,
  tally: { tags: [], signing_secret: null },
  mail: {
    mode: 'sandbox',
    provider: null,
    from_email: null,
    from_name: null,
    reply_to: null,
    one_click_unsubscribe: true,
    api_key: null,
    webhook_secret: null,
  },
  notices: { email: null, imports: true, exports: true, weekly_digest: false, url: '' },
  brand: { color: null, footer: null, logo: null },
})

export async function getSettings(scope: Scope): Promise<Settings> {
  return present(scope, await settingsDocument.read(scope))
}

/** What is left out stays as it is. */
export async function updateSettings(scope: Scope, update: SettingsUpdate): Promise<Settings> {
  const saved = await settingsDocument.change(scope, async (before) => {
    const content: StoredSettings = {
      gravatar: update.gravatar ?? before.gravatar,
      time_zone: update.time_zone ?? before.time_zone,
      is_email_optional: update.is_email_optional ?? before.is_email_optional,
      tally: {
        tags: update.tally?.tags ?? before.tally.tags,
        signing_secret: await secretAfter(scope, before.tally.signing_secret, update.tally?.signing_secret),
      },
      mail: await mailAfter(scope, before.mail, update.mail ?? {}),
      notices: { ...before.notices, ...update.notices, ...(update.notices && { url: scope.storage.publicUrl }) },
      brand: await brandAfter(before.brand, update.brand ?? {}),
    }
    const changed = Object.entries(content).filter(
      ([name, value]) => JSON.stringify(value) !== JSON.stringify(Object(before)[name]),
    )
    const event = recordEvent(scope, 'settings.updated', [scope.workspaceId], {
      settings: changed.map(([name]) => name),
    })
    const isNewLogo = content.brand.logo?.version !== before.brand.logo?.version
    const logo = isNewLogo ? [storeLogo(scope, update.brand?.logo?.base64 ?? null)] : []
    const schedules = [...(await digestChanges(scope, before, content)), ...(await zoneChanges(scope, before, content))]
    return { content, alongside: [event, ...logo, ...schedules] }
  })
  return present(scope, saved)
}

async function zoneChanges(scope: Scope, before: StoredSettings, { time_zone }: StoredSettings): Promise<Statement[]> {
  const features = time_zone === before.time_zone ? [] : featuresOf(scope.storage)
  return (await Promise.all(features.map(({ withNewZone }) => withNewZone?.(scope, time_zone) ?? []))).flat()
}

async function digestChanges(scope: Scope, before: StoredSettings, after: StoredSettings): Promise<Statement[]> {
  const [wasOn, isOn] = [before.notices.weekly_digest, after.notices.weekly_digest]
  if (isOn !== wasOn) return [isOn ? scheduleDigest(scope, after.time_zone) : unscheduleDigest(scope)]
  return isOn && after.time_zone !== before.time_zone
    ? [await moveDigest(scope, before.time_zone, after.time_zone)]
    : []
}

async function mailAfter(
  scope: Scope,
  before: MailSettings,
  update: NonNullable<SettingsUpdate['mail']>,
): Promise<MailSettings> {
  const { api_key, webhook_secret, has_api_key: _, has_webhook_secret: __, ...plain } = update
  // One provider's key must never be sent to another.
  const kept =
    before.provider === null || plain.provider === undefined || plain.provider === before.provider ? before : undefined
  const mail = {
    ...before,
    ...plain,
    api_key: await secretAfter(scope, kept?.api_key ?? null, api_key),
    webhook_secret: await secretAfter(scope, kept?.webhook_secret ?? null, webhook_secret),
  }
  const missing =
    mail.mode === 'live' ? (['provider', 'api_key', 'from_email'] as const).filter((name) => !mail[name]) : []
  if (missing.length > 0)
    throw invalid(missing.map((name) => ({ path: `mail.${name}`, message: 'Live mode needs this' })))
  return mail
}

async function brandAfter(before: StoredSettings['brand'], update: BrandUpdate): Promise<StoredSettings['brand']> {
  const { color = before.color, footer = before.footer, logo } = update
  return { color, footer, logo: logo === undefined ? before.logo : logo && (await describeLogo(logo)) }
}

async function secretAfter(scope: Scope, stored: Sealed, given: string | null | undefined): Promise<Sealed> {
  if (!given) return given === null ? null : stored
  const isSame = stored !== null && (await openSecret(scope, stored, 'secret').catch(() => undefined)) === given
  return isSame ? stored : sealSecret(scope, given)
}

function present(
  scope: Scope,
  {
    gravatar,
    time_zone,
    is_email_optional,
    tally,
    mail: { api_key, webhook_secret, ...mail },
    notices: { url: _, ...notices },
    brand: { logo, ...brand },
  }: StoredSettings,
): Settings {
  return {
    gravatar,
    time_zone,
    is_email_optional,
    tally: { tags: tally.tags, has_signing_secret: tally.signing_secret !== null },
    mail: { ...mail, has_api_key: api_key !== null, has_webhook_secret: webhook_secret !== null },
    notices,
    brand: { ...brand, logo_url: logo && logoUrl(scope, scope.storage.publicUrl, logo) },
  }
}
