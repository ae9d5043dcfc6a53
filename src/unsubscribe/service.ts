// What a person can do with the link in their mail.
import { commit } from '../book/commit'
import { changeOptOut } from '../book/consent'
import { type Category, layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import type { ContactConsent } from '../consent/schemas'
import { getConsent, updateConsent } from '../consent/service'
import type { Link } from '../mail/links'
import { findAddresses, recordReport } from '../mail/messages/repository'
import { getWorkspace } from '../workspaces/service'

export type Preferences = {
  sender: string
  email: string
  category: Category | undefined
  categories: Category[]
  consent: ContactConsent
}

/** The address that the message's contact has by now. */
async function addressOf(scope: Scope, { email, messageId }: Link): Promise<string> {
  return (await findAddresses(scope, [messageId]))[0] ?? email
}

export async function getPreferences(scope: Scope, link: Link): Promise<Preferences> {
  const { email, category } = link
  const [consent, { name }] = await Promise.all([
    getConsent(scope, await addressOf(scope, link), 'email'),
    getWorkspace(scope.storage, scope.workspaceId),
  ])
  const { categories } = await layoutOf(scope)
  return { sender: name, email, category: categories.find(({ key }) => key === category), categories, consent }
}

/** From some categories, or from all mail. It also holds for the address that the contact has by now. */
export async function unsubscribe(scope: Scope, link: Link, from: string[] | 'all'): Promise<void> {
  const addresses = [...new Set([link.email, await addressOf(scope, link)])]
  const reasons = from === 'all' ? ['unsubscribed' as const] : from.map((key) => `category:${key}` as const)
  const isOfMessage = from === 'all' || from.some((key) => key === link.category)
  await commit(scope, [
    ...reasons.flatMap((reason) => changeOptOut(scope, addresses, reason, true)),
    ...(isOfMessage ? recordReport(scope, [link.messageId], 'unsubscribed', Date.now()) : []),
  ])
}

/** From the message's category. Where it had none, or that is gone, from all mail. */
export async function unsubscribeAtOnce(scope: Scope, link: Link): Promise<void> {
  const isKnown = (await layoutOf(scope)).categories.some(({ key }) => key === link.category)
  await unsubscribe(scope, link, isKnown && link.category ? [link.category] : 'all')
}

/** Each category that is not wanted is a no. */
export async function choose(scope: Scope, link: Link, wanted: string[]): Promise<void> {
  const keys = (await layoutOf(scope)).categories.map(({ key }) => key)
  const [chosen, dropped] = [keys.filter((key) => wanted.includes(key)), keys.filter((key) => !wanted.includes(key))]
  if (dropped.length > 0) await unsubscribe(scope, link, dropped)
  const categories = Object.fromEntries(chosen.map((key) => [key, 'subscribed' as const]))
  if (chosen.length > 0)
    await updateConsent(scope, await addressOf(scope, link), { categories, resubscribe: true }, 'email')
}

export async function resubscribe(scope: Scope, link: Link): Promise<void> {
  await updateConsent(scope, await addressOf(scope, link), { is_unsubscribed: false, resubscribe: true }, 'email')
}
