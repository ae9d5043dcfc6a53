import { selectAddresses } from '../../book/addresses'
import { commit } from '../../book/commit'
import type { Consent } from '../../book/consent'
import { expectLayout, layoutOf } from '../../book/layout'
import type { Authority, OptOut } from '../../book/opt-outs'
import { addOptOut, liftOptOut, needsResubscribe } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { changeInChunks } from '../../crm/contacts/bulk/actions'
import { not } from '../../crm/contacts/filter/condition'
import { Selection } from '../../crm/contacts/filter/selection'
import { categoryNamed } from '../../crm/fields/built-in'
import { retryOnRace } from '../../platform/db/retry'
import type { Statement } from '../../platform/db/sql'
import { notFound } from '../../platform/errors'
import { type Choices, changeOneConsent, consentChunk, findChoices, requireSameChoices } from './repository'
import type { BulkConsent, BulkConsentResult, ConsentUpdate, ContactConsent } from './schemas'

const FLAGS = [
  ['is_unsubscribed', 'unsubscribed'],
  ['has_bounced', 'bounced'],
  ['has_complained', 'complained'],
] as const satisfies [keyof ContactConsent, OptOut][]

export async function getConsent(scope: Scope, value: string, by: 'id' | 'email' = 'id'): Promise<ContactConsent> {
  return present(scope, await requireChoices(scope, by, value))
}

export async function updateConsent(
  scope: Scope,
  id: string,
  { resubscribe, ...update }: ConsentUpdate,
): Promise<ContactConsent> {
  await changeChoices(scope, 'id', id, update, resubscribe ? { by: 'resubscribe' } : undefined)
  return getConsent(scope, id)
}

/** For the holder of a link that was sent to this address. The address need not have a contact. */
export function updateConsentByLink(scope: Scope, sentTo: string, update: Partial<ContactConsent>): Promise<void> {
  return changeChoices(scope, 'email', sentTo, update, { by: 'link', sentTo })
}

function changeChoices(
  scope: Scope,
  by: 'id' | 'email',
  value: string,
  update: Partial<ContactConsent>,
  authority: Authority | undefined,
): Promise<void> {
  return retryOnRace(async () => {
    const choices = await requireChoices(scope, by, value)
    const changes = await changesFor(scope, choices, update, authority)
    if (changes.length > 0) await commit(scope, [requireSameChoices(scope, choices), ...changes])
  })
}

async function changesFor(
  scope: Scope,
  choices: Choices,
  update: Partial<ContactConsent>,
  authority: Authority | undefined,
): Promise<Statement[]> {
  const [before, layout] = [await present(scope, choices), await layoutOf(scope)]
  const categories = Object.entries(update.categories ?? {}).filter(
    ([key, status]) => before.categories[categoryNamed(layout, key, `categories.${key}`).key] !== status,
  )
  const subscribes = categories.some(([, status]) => status === 'subscribed')
  const wanted = { ...(subscribes && { is_unsubscribed: false, has_complained: false }), ...update }
  const flags = FLAGS.filter(([flag]) => (wanted[flag] ?? before[flag]) !== before[flag])
  const { id, email } = choices
  const set = (reason: OptOut, isOut: boolean): Statement[] => {
    if (isOut) return addOptOut(scope, selectAddresses([email]), reason)
    if (!authority) throw needsResubscribe()
    return liftOptOut(scope, email, reason, authority)
  }
  const choose = ([category, status]: [string, Consent]): Statement[] => {
    if (!authority && before.categories[category] === 'unsubscribed') throw needsResubscribe()
    return id
      ? changeOneConsent(scope, email, { category, status, authority })
      : set(`category:${category}`, status === 'unsubscribed')
  }
  return [...flags.flatMap(([flag, reason]) => set(reason, !before[flag])), ...categories.flatMap(choose)]
}

/** Never lifts an opt-out. */
export async function bulkConsent(
  scope: Scope,
  { ids, except_ids, filter = {}, status, category }: BulkConsent,
): Promise<BulkConsentResult> {
  const selection = await Selection.of(scope, filter, 'job')
  categoryNamed(await layoutOf(scope), category)
  const undone = not({ kind: 'consent', category, among: [status] })
  const result = { changed: 0, skipped: 0 }
  const matched = await changeInChunks(selection, { ids, except_ids, undone }, async (keys) => {
    const { changed, skipped } = await consentChunk(selection, keys, { category, status })
    result.changed += changed
    result.skipped += skipped
  })
  return { matched, ...result }
}

async function requireChoices(scope: Scope, by: 'id' | 'email', value: string): Promise<Choices> {
  expectLayout(scope)
  const choices = await findChoices(scope, by, value)
  if (!choices) throw notFound('contact', value)
  return choices
}

async function present(scope: Scope, { optOuts, subscriptions }: Choices): Promise<ContactConsent> {
  const statusOf = (key: string): Consent =>
    optOuts.includes(`category:${key}`) ? 'unsubscribed' : subscriptions.includes(key) ? 'subscribed' : 'neutral'
  return {
    is_unsubscribed: optOuts.includes('unsubscribed'),
    has_bounced: optOuts.includes('bounced'),
    has_complained: optOuts.includes('complained'),
    categories: Object.fromEntries((await layoutOf(scope)).categories.map(({ key }) => [key, statusOf(key)])),
  }
}

export { findOptOuts as listOptOuts, isOptedOutElsewhere } from './repository'
