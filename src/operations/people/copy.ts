import { standInFor } from '../../book/addresses'
import type { Layout } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import type { DatedOptOut } from '../../book/opt-outs'
import { addDatedOptOuts } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { upsertContacts } from '../../crm/contacts/bulk/upsert'
import { findKnownAddresses } from '../../crm/contacts/repository'
import type { Contact } from '../../crm/contacts/schemas'
import { getContact } from '../../crm/contacts/service'
import { findStage } from '../../crm/fields/built-in'
import { listOptOuts } from '../../mail/consent/service'
import { duplicate, invalid } from '../../platform/errors'

function copyOf({ tags, stage, ...fields }: Contact, { stages }: Layout): object {
  return { ...fields, stage: findStage(stages, stage)?.name, tags: tags.map(({ id: _, ...tag }) => tag) }
}

/** Fields, tags and every opt-out go along. Subscriptions and the timeline stay: they were given to the one workspace. */
export async function copyContact(from: Scope, id: string, to: Scope): Promise<Contact> {
  const [fields, layout] = await Promise.all([getContact(from, id), layoutOf(to)])
  const optOuts = await listOptOuts(from, [fields.email || standInFor(fields.id), ...fields.other_emails])
  const copy = copyOf(fields, layout)
  // The copy of a contact without an address has a stand-in of its own.
  const optOutsOf = (copyId: string): DatedOptOut[] =>
    optOuts.map((optOut) => ({ ...optOut, email: fields.email ? optOut.email : standInFor(copyId) }))
  const {
    created: [copyId],
    skipped: [knownId = ''],
    errors,
  } = await upsertContacts(to, [copy], {
    onDuplicate: 'skip',
    alongside: (_, __, { created }) => created.flatMap((each) => addDatedOptOuts(to, optOutsOf(each))),
  })
  if (errors[0])
    throw invalid({ path: 'workspace_id', message: `The contact does not fit that workspace. ${errors[0].message}` })
  if (!copyId) throw duplicate('That workspace has this contact already. Nothing was changed.', knownId)
  return getContact(to, copyId)
}

export type CopyResult = 'copied' | 'known' | 'no_email' | { refusal: string }

/** The same for many, with a result for each. They are known by their addresses, so a repeat copies no one twice. */
export async function copyContacts(from: Scope, contacts: Contact[], to: Scope): Promise<CopyResult[]> {
  const addresses = ({ email, other_emails }: Contact): string[] => (email ? [email, ...other_emails] : [])
  const all = contacts.flatMap(addresses)
  const [optOuts, known, layout] = await Promise.all([
    listOptOuts(from, all),
    findKnownAddresses(to, all),
    layoutOf(to),
  ])
  const fresh = contacts.filter((contact) => contact.email && !addresses(contact).some((email) => known.has(email)))
  const { errors } = await upsertContacts(
    to,
    fresh.map((contact) => copyOf(contact, layout)),
    {
      onDuplicate: 'skip',
      alongside(first, last, outcome) {
        const copied = new Set(
          fresh.flatMap((contact, i) =>
            i < first || i > last || outcome.errors.some(({ index }) => index === i) ? [] : addresses(contact),
          ),
        )
        return addDatedOptOuts(
          to,
          optOuts.filter(({ email }) => copied.has(email)),
        )
      },
    },
  )
  return contacts.map((contact) => {
    const refusal = errors.find(({ index }) => fresh[index] === contact)?.message
    return refusal ? { refusal } : fresh.includes(contact) ? 'copied' : contact.email ? 'known' : 'no_email'
  })
}
