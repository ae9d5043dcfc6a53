// Chooses a mailer, and sends single messages through it.

import type { Scope } from '../book/scope'
import { openSecret } from '../crm/settings/secrets'
import type { MailSettings } from '../crm/settings/service'
import type { Bindings } from '../platform/env'
import { TagbookError } from '../platform/errors'
import { problemWith } from '../platform/public-url'
import { sha256 } from '../platform/text/bytes'
import {
  Doubtful,
  type Handover,
  type Mailer,
  MailFailure,
  type Outcome,
  type Outgoing,
  type Sender,
  TryLater,
} from './mailer'
import { mailerSend } from './providers/mailersend'
import { resend } from './providers/resend'
import { sandboxMailer } from './sandbox/mailer'

export const PROVIDER_NAMED = { resend, mailersend: mailerSend }

export type ProviderName = keyof typeof PROVIDER_NAMED

const [TRIES, LONGEST_PAUSE_MS] = [3, 3_000]

function standInOf(env: Bindings, provider: ProviderName): string | undefined {
  return { resend: env.RESEND_URL, mailersend: env.MAILERSEND_URL }[provider] || undefined
}

/** Real mail must not go out with an unsubscribe link that its reader cannot open. */
export function requireReachableLinks(
  { storage }: Scope,
  { mode, provider }: MailSettings,
  publicUrl = storage.publicUrl,
): void {
  if (mode === 'sandbox' || !provider || standInOf(storage.env, provider) || !problemWith(publicUrl, false)) return
  throw new TagbookError(
    'CONFLICT',
    `Unsubscribe links would lead to ${publicUrl}. Set PUBLIC_URL to a public HTTPS address of this server.`,
  )
}

export async function liveMailer(
  env: Bindings,
  provider: ProviderName,
  key: string,
  sender: Sender,
  owner: string,
): Promise<Mailer> {
  const url = standInOf(env, provider)
  return {
    ...PROVIDER_NAMED[provider].mailer({ key, url, sender, owner }),
    account: (await sha256(`${provider} ${key}`)).slice(0, 16),
  }
}

export async function mailerOf(scope: Scope, mail: MailSettings): Promise<Mailer> {
  const sender = { email: mail.from_email ?? 'sandbox@tagbook.invalid', name: mail.from_name, replyTo: mail.reply_to }
  if (mail.mode === 'sandbox' || !mail.provider || !mail.api_key) return sandboxMailer(scope, sender)
  return liveMailer(
    scope.storage.env,
    mail.provider,
    await openSecret(scope, mail.api_key, 'mail API key'),
    sender,
    scope.workspaceId,
  )
}

/** Waits out a short rate limit, and tries again after a lost answer where that cannot send twice. */
export async function post(mailer: Mailer, message: Outgoing): Promise<Handover> {
  for (let [tries, isInDoubt] = [1, false]; ; tries++) {
    try {
      return await mailer.sendOne(message)
    } catch (error) {
      if (!(error instanceof MailFailure)) throw error
      isInDoubt ||= error instanceof Doubtful
      const pauseMs =
        error instanceof TryLater ? error.pauseMs : error instanceof Doubtful && mailer.isIdempotent && 250 * tries
      const outcome: Outcome = { status: isInDoubt ? 'unknown' : 'failed', failure: error.message }
      if (pauseMs === false || pauseMs > LONGEST_PAUSE_MS || tries === TRIES) return { outcomes: [outcome] }
      await scheduler.wait(pauseMs)
    }
  }
}
