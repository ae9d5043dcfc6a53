// How a request changes a contact's addresses.
import { emailOf, isStandIn, otherEmailsOf, withAddresses } from '../../book/addresses'
import type { ContactFields } from '../../book/contacts'
import { advised, invalid } from '../../platform/errors'
import { MAX_OTHER_EMAILS } from './limits'
import type { ContactUpdate } from './schemas'

/** `other_emails` replaces the list. Without it, making one of the others the `email` swaps the two. */
export function readdressed(id: string, contact: ContactFields, update: ContactUpdate): ContactFields {
  const [former, held] = [emailOf(contact), otherEmailsOf(contact)]
  const { email = former, other_emails = held.map((other) => (other === email ? former : other)) } = update
  if (!email && other_emails?.length)
    throw invalid({ path: 'email', message: 'A contact with other_emails needs an email. Give one of them here' })
  return { ...contact, ...withAddresses(id, email ? [email, ...(other_emails ?? [])] : []) }
}

export function requireFewAddresses(addresses: string[]): void {
  if (new Set(addresses).size <= 1 + MAX_OTHER_EMAILS) return
  throw invalid({
    path: 'other_emails',
    message: `A contact can have ${MAX_OTHER_EMAILS} other addresses. Remove some first`,
  })
}

/** A contact has an address or, where that is optional, a name or a phone. */
export function requireIdentity(
  { email, first_name, last_name, phone }: ContactFields,
  isEmailOptional: boolean,
): void {
  if (!isStandIn(email)) return
  if (!isEmailOptional) {
    const advice = 'For contacts without one, turn on the setting is_email_optional'
    throw invalid({
      path: 'email',
      ...advised('email_required', 'Expected an email address, such as ana@example.com.', advice),
    })
  }
  if (![first_name, last_name, phone].some((text) => text?.trim()))
    throw invalid({ path: 'email', message: 'A contact without an email address needs a name or a phone' })
}
