// What providers report of messages. A report may come twice, or ahead of an earlier one.

import { commit } from '../../book/commit'
import { addOptOut } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { openSecret } from '../../crm/settings/secrets'
import { settingsDocument } from '../../crm/settings/service'
import { TagbookError } from '../../platform/errors'
import { Email, Id } from '../../platform/schemas'
import { parseJson } from '../../platform/text/json'
import { PROVIDER_NAMED, type ProviderName } from '../post'
import type { ProviderEvent, Report } from '../providers/provider'
import type { Named } from './repository'
import { findByProviderId, recordReport, selectReaders, selectSentTo } from './repository'

/** An opt-out counts for its address even where the message has no row: a test, or one whose contact was deleted. */
export async function applyReport(scope: Scope, report: Report, messages: Named[], time = Date.now()): Promise<void> {
  const recorded = recordReport(scope, messages, report, time)
  if (report !== 'bounced' && report !== 'complained' && report !== 'unsubscribed') {
    // No total depends on these, so the book keeps its version and its cached totals.
    await scope.db.write([scope.requireStatus('open'), ...recorded], { isRepeatable: true })
    return
  }
  // A bounce is about an address. The other two are about a person, who may have a new one.
  const emails = (report === 'bounced' ? selectSentTo : selectReaders)(scope, messages)
  await commit(scope, [...recorded, ...addOptOut(scope, emails, report)])
}

export async function takeInReport(scope: Scope, name: ProviderName, text: string, headers: Headers): Promise<void> {
  const [provider, body] = [PROVIDER_NAMED[name], parseJson(text)]
  if (provider.isPing?.(body)) return
  const { mail } = await settingsDocument.read(scope)
  const secret =
    mail.provider === name &&
    mail.webhook_secret &&
    (await openSecret(scope, mail.webhook_secret, 'mail webhook secret'))
  if (!secret || !(await provider.isSigned(secret, text, headers))) {
    throw new TagbookError(
      'UNAUTHORIZED',
      `The signature does not fit. Put ${provider.name}'s signing secret into the workspace's settings, as mail.webhook_secret.`,
    )
  }
  const event = provider.readEvent(body)
  const message = event && (await messageOf(scope, event))
  if (message)
    await applyReport(
      scope,
      event.report,
      [message],
      Math.min(Math.max(Date.parse(event.time ?? '') || Date.now(), 1), Date.now()),
    )
}

/** Undefined for other mail of the same account. The tag comes first, as a report can arrive before the provider's id is stored. */
async function messageOf(scope: Scope, { tags, providerId, email }: ProviderEvent): Promise<Named | undefined> {
  const prefix = `${scope.workspaceId}_`
  const id = Id.safeParse(tags.find((tag) => tag.startsWith(prefix))?.slice(prefix.length)).data
  if (id) return { id, email: Email.safeParse(email).data }
  return providerId ? findByProviderId(scope, providerId) : undefined
}
