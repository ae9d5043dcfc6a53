// What a person can do with the link in their mail. It lifts only the opt-outs of the address that it was sent to.
// Where the contact no longer has that address, one that it adds also goes to the address that the contact has by now.

import { commit } from '../../book/commit'
import type { Category } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import { addOptOut, noteDeletedContacts } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { getWorkspace } from '../../directory/workspaces/service'
import { isOptedOutElsewhere } from '../consent/repository'
import type { ContactConsent } from '../consent/schemas'
import { getConsent, updateConsentByLink } from '../consent/service'
import type { Link } from '../links'
import type { Named } from '../messages/repository'
import { recordReport, selectIfDeleted, selectReaders } from '../messages/repository'

export type Preferences = {
  sender: string
  email: string
  category: Category | undefined
  categories: Category[]
  consent: ContactConsent
  /** The contact has another address by now. */
  hasMoved: boolean
  /** Another of the contact's addresses has an opt-out, which this link cannot lift. */
  isOutElsewhere: boolean
}

const messageOf = ({ messageId, email }: Link): Named[] => [{ id: messageId, email }]

export async function getPreferences(scope: Scope, link: Link): Promise<Preferences> {
  const { email, category, contactId } = link
  const [consent, { name }, addresses, isOutElsewhere] = await Promise.all([
    getConsent(scope, email, 'email'),
    getWorkspace(scope.storage, scope.workspaceId),
    scope.db.all(selectReaders(scope, messageOf(link), contactId)),
    isOptedOutElsewhere(scope, email),
  ])
  const { categories } = await layoutOf(scope)
  const hasMoved = addresses.length > 1
  return {
    sender: name,
    email,
    category: categories.find(({ key }) => key === category),
    categories,
    consent,
    hasMoved,
    isOutElsewhere,
  }
}

/** From some categories, or from all mail. */
export async function unsubscribe(scope: Scope, link: Link, from: string[] | 'all'): Promise<void> {
  const emails = selectReaders(scope, messageOf(link), link.contactId)
  const reasons = from === 'all' ? ['unsubscribed' as const] : from.map((key) => `category:${key}` as const)
  const isOfMessage = from === 'all' || from.some((key) => key === link.category)
  await commit(scope, [
    ...reasons.flatMap((reason) => addOptOut(scope, emails, reason)),
    ...(link.contactId ? [noteDeletedContacts(scope, selectIfDeleted(scope, link.email, link.contactId))] : []),
    ...(isOfMessage ? recordReport(scope, messageOf(link), 'unsubscribed', Date.now()) : []),
  ])
}

/** From the message's category. Where it had none, or that is gone, from all mail. */
export async function unsubscribeAtOnce(scope: Scope, link: Link): Promise<void> {
  const isKnown = (await layoutOf(scope)).categories.some(({ key }) => key === link.category)
  await unsubscribe(scope, link, isKnown && link.category ? [link.category] : 'all')
}

/** Each category that is not wanted is opted out of. */
export async function choose(scope: Scope, link: Link, wanted: string[]): Promise<void> {
  const keys = (await layoutOf(scope)).categories.map(({ key }) => key)
  const [chosen, dropped] = [keys.filter((key) => wanted.includes(key)), keys.filter((key) => !wanted.includes(key))]
  if (dropped.length > 0) await unsubscribe(scope, link, dropped)
  const categories = Object.fromEntries(chosen.map((key) => [key, 'subscribed' as const]))
  if (chosen.length > 0) await updateConsentByLink(scope, link.email, { categories })
}

export async function resubscribe(scope: Scope, link: Link): Promise<void> {
  await updateConsentByLink(scope, link.email, { is_unsubscribed: false })
}
