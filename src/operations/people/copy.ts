import { layoutOf } from '../../book/layout'
import { addDatedOptOuts } from '../../book/opt-outs'
import type { Scope } from '../../book/scope'
import { upsertContacts } from '../../crm/contacts/bulk/upsert'
import { findByEmails } from '../../crm/contacts/repository'
import type { Contact } from '../../crm/contacts/schemas'
import { getContact } from '../../crm/contacts/service'
import { findStage } from '../../crm/fields/built-in'
import { listOptOuts } from '../../mail/consent/service'
import { only } from '../../platform/db/sql'
import { duplicate, invalid } from '../../platform/errors'

/** Fields, tags and every opt-out go along. Subscriptions and the timeline stay: they were given to the one workspace. */
export async function copyContact(from: Scope, id: string, to: Scope): Promise<Contact> {
  const [{ tags, stage, ...fields }, { stages }] = await Promise.all([getContact(from, id), layoutOf(to)])
  const optOuts = await listOptOuts(from, [fields.email])
  const copy = { ...fields, stage: findStage(stages, stage)?.name, tags: tags.map(({ id: _, ...tag }) => tag) }
  const { created, errors } = await upsertContacts(to, [copy], {
    onDuplicate: 'skip',
    alongside: (_, __, outcome) => (outcome.created ? addDatedOptOuts(to, optOuts) : []),
  })
  if (errors[0])
    throw invalid({ path: 'workspace_id', message: `The contact does not fit that workspace. ${errors[0].message}` })
  const there = only(await findByEmails(to, [fields.email]))
  if (!created) throw duplicate('That workspace has a contact with this email. Nothing was changed.', there.id)
  return getContact(to, there.id)
}
