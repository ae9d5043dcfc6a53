import { commit } from '../book/commit'
import { type Consent, changeOptOut, type OptOut } from '../book/consent'
import { expectLayout, layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import { changeInChunks } from '../contacts/bulk/actions'
import { not } from '../contacts/filter/condition'
import { Selection } from '../contacts/filter/selection'
import { retryOnRace } from '../db/retry'
import type { Statement } from '../db/sql'
import { notFound, TagbookError } from '../errors'
import { categoryNamed } from '../fields/built-in'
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

/** By `email` it also works for an address without a contact, which can then only say no, or take that back. */
export async function updateConsent(
  scope: Scope,
  value: string,
  update: ConsentUpdate,
  by: 'id' | 'email' = 'id',
): Promise<ContactConsent> {
  await retryOnRace(async () => {
    const choices = await requireChoices(scope, by, value)
    const changes = await changesFor(scope, choices, update)
    if (changes.length > 0) await commit(scope, [requireSameChoices(scope, choices), ...changes])
  })
  return getConsent(scope, value, by)
}

async function changesFor(
  scope: Scope,
  choices: Choices,
  { resubscribe = false, ...update }: ConsentUpdate,
): Promise<Statement[]> {
  const [before, layout] = [await present(scope, choices), await layoutOf(scope)]
  const categories = Object.entries(update.categories ?? {}).filter(
    ([key, status]) => before.categories[categoryNamed(layout, key, `categories.${key}`).key] !== status,
  )
  const subscribes = categories.some(([, status]) => status === 'subscribed')
  const wanted = { ...(subscribes && { is_unsubscribed: false, has_complained: false }), ...update }
  const flags = FLAGS.filter(([flag]) => (wanted[flag] ?? before[flag]) !== before[flag])
  const lifts =
    flags.some(([flag]) => before[flag]) || categories.some(([key]) => before.categories[key] === 'unsubscribed')
  if (lifts && !resubscribe) {
    throw new TagbookError(
      'CONFLICT',
      'This person has opted out. If they have asked to get mail again, send "resubscribe": true.',
    )
  }
  const { id, email } = choices
  return [
    ...flags.flatMap(([flag, reason]) => changeOptOut(scope, [email], reason, !before[flag])),
    ...categories.flatMap(([category, status]) =>
      id
        ? changeOneConsent(scope, email, { category, status, lifts: true })
        : changeOptOut(scope, [email], `category:${category}`, status === 'unsubscribed'),
    ),
  ]
}

/** Never undoes a no. */
export async function bulkConsent(
  scope: Scope,
  { ids, filter = {}, status, category }: BulkConsent,
): Promise<BulkConsentResult> {
  const selection = await Selection.of(scope, filter, 'job')
  categoryNamed(await layoutOf(scope), category)
  const undone = not({ kind: 'consent', category, among: [status] })
  const result = { changed: 0, skipped: 0 }
  const matched = await changeInChunks(selection, { ids, undone }, async (keys) => {
    const { changed, skipped } = await consentChunk(selection, keys, { category, status, lifts: false })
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
