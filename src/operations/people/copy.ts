import { standInFor } from '../../book/addresses'
import { layoutOf } from '../../book/layout'
import type { DatedOptOut } from '../../book/opt-outs'
import { addDatedOptOuts } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { upsertContacts } from '../../crm/contacts/bulk/upsert'
import type { Contact } from '../../crm/contacts/schemas'
import { getContact } from '../../crm/contacts/service'
import { findStage } from '../../crm/fields/built-in'
import { listOptOuts } from '../../mail/consent/service'
import { duplicate, invalid } from '../../platform/errors'

/** Fields, tags and every opt-out go along. Subscriptions and the timeline stay: they were given to the one workspace. */
export async function copyContact(from: Scope, id: string, to: Scope): Promise<Contact> {
  const [{ tags, stage, ...fields }, { stages }] = await Promise.all([getContact(from, id), layoutOf(to)])
  const optOuts = await listOptOuts(from, [fields.email || standInFor(fields.id), ...fields.other_emails])
  const copy = { ...fields, stage: findStage(stages, stage)?.name, tags: tags.map(({ id: _, ...tag }) => tag) }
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
