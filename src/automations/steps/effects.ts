// What each kind of step does to some contacts. Mail to them has a file of its own, in runner/.

import { v7 as uuid } from 'uuid'
import { emailOf } from '../../book/addresses'
import { changedFields, requireUnchanged, updateContacts } from '../../book/contacts'
import type { Scope } from '../../book/scope'
import { requireIdentity } from '../../crm/contacts/addresses'
import { applyUpdate, presentContacts } from '../../crm/contacts/fields'
import { findChunk } from '../../crm/fields/stored/repository'
import { settingsDocument } from '../../crm/settings/service'
import { findRole } from '../../directory/users/access-repository'
import { findPeople } from '../../mail/campaigns/repository'
import { writeLetter } from '../../mail/letter'
import type { Handover } from '../../mail/mailer'
import { mailerOf, post } from '../../mail/post'
import type { CopyResult } from '../../operations/people/copy'
import { copyContacts } from '../../operations/people/copy'
import type { Statement } from '../../platform/db/sql'
import { only } from '../../platform/db/sql'
import { refusalOf } from '../../platform/errors'
import { MAX_TAGS_PER_CONTACT } from '../../platform/limits'
import type { StepOutcome } from '../enrolments/history'
import { DONE } from '../enrolments/history'
import { COPIES_AT_ONCE, NAMED_IN_A_NOTICE } from '../limits'
import type { Plan } from '../plan'
import type { Outlined } from '../repository'
import { contactsNamed, observe } from '../runner/cohort-repository'
import { bitsOfKeys, queueEntrants } from '../sets-repository'
import { findFitting, findFullyTagged, plainEffect, selectCrowded } from './plain-repository'
import type { Step, StepOf } from './schemas'

/** `scope` acts as the automation, and `enter` gives the same in another workspace. `keys` are in rising order. */
export type Occasion = {
  scope: Scope
  enter: (workspaceId: string) => Promise<Scope>
  automation: Outlined
  plan: Plan
  keys: number[]
  depth: number
  publicUrl: string
}

/**
 * The statements commit with the enrolments' advance. A contact without an outcome stays for the next chunk.
 * `afterwards` runs once that is committed, and gives what became of those whose outcome was unknown.
 */
export type Effect = {
  statements: Statement[]
  outcomes: Map<number, StepOutcome>
  afterwards?: () => Promise<StepOutcome>
}

export const alike = (keys: number[], outcome: StepOutcome): Effect['outcomes'] =>
  new Map(keys.map((key) => [key, outcome]))

export async function effectOf(occasion: Occasion, step: Step): Promise<Effect> {
  const { scope, automation, plan, keys } = occasion
  if (step.type === 'set_field') return setField(occasion, step)
  if (step.type === 'enrol') return enrolElsewhere(occasion, step)
  if (step.type === 'copy') return copy(occasion, step)
  if (step.type === 'notify') return notifyMember(occasion, step)
  const isCrowded = step.type === 'add_tag' && plan.named.hasManyTags
  const full = isCrowded ? await findFullyTagged(scope, keys, plan.tag(step.tag_id).key) : []
  const others = full.length > 0 ? keys.filter((key) => !full.includes(key)) : keys
  return {
    statements: plainEffect(scope, plan, step, others, automation.name) ?? [],
    outcomes: new Map([
      ...alike(others, DONE),
      ...alike(full, ['failed', `A contact can have ${MAX_TAGS_PER_CONTACT} tags.`]),
    ]),
  }
}

/** The contacts are read only for a name, a phone or a company, or where one may have no room for the value. */
async function setField({ scope, automation, plan, keys }: Occasion, step: StepOf<'set_field'>): Promise<Effect> {
  const plain = plainEffect(scope, plan, step, keys, automation.name)
  if (plain) {
    const crowded = selectCrowded(plan, [step], contactsNamed(scope, { keys }))
    const {
      found: [full],
      guards,
    } = crowded ? await observe<[number[]]>(scope, [crowded], []) : { found: [[]], guards: [] }
    if (full?.length === 0) return { statements: [...guards, ...plain], outcomes: alike(keys, DONE) }
  }
  const [update, outcomes] = [plan.update(step), new Map<number, StepOutcome>()]
  const updates = (await findChunk(scope, keys)).flatMap((before) => {
    try {
      const after = applyUpdate(before, update, plan.layout)
      requireIdentity(after, true)
      outcomes.set(before.key, DONE)
      return changedFields({ before, after }).length > 0 ? { before, after } : []
    } catch (error) {
      outcomes.set(before.key, ['failed', refusalOf(error)])
      return []
    }
  })
  return {
    statements: [...requireUnchanged(updates.map(({ before }) => before)), ...updateContacts(scope, updates)],
    outcomes,
  }
}

function enrolElsewhere({ scope, plan, keys, depth }: Occasion, { automation_id }: StepOf<'enrol'>): Effect {
  const other = plan.named.automations.find(({ id }) => id === automation_id)
  if (!other?.is_enabled) return { statements: [], outcomes: alike(keys, ['skipped', 'switched_off']) }
  const admission = { by: 'automation', depth: depth + 1, again: other.allows_reentry ? 'always' : 'never' } as const
  return { statements: queueEntrants(scope, automation_id, bitsOfKeys(keys), admission), outcomes: alike(keys, DONE) }
}

/** Two databases share no transaction. So the copies are made first, and a repeat finds them there. */
async function copy({ scope, enter, keys }: Occasion, { workspace_id }: StepOf<'copy'>): Promise<Effect> {
  const rows = await findFitting(scope, keys.slice(0, COPIES_AT_ONCE))
  const results = await copyContacts(scope, await presentContacts(scope, rows), await enter(workspace_id))
  const outcomeOf = (result: CopyResult): StepOutcome =>
    result === 'copied' ? DONE : typeof result === 'string' ? ['skipped', result] : ['failed', result.refusal]
  return { statements: [], outcomes: new Map(rows.map(({ key }, i) => [key, outcomeOf(only(results.slice(i)))])) }
}

/** One mail for the whole chunk. A real one is on record before it leaves, and so cannot go twice. */
async function notifyMember(
  { scope, automation, keys, publicUrl }: Occasion,
  { email, text }: StepOf<'notify'>,
): Promise<Effect> {
  if (!(await findRole(scope.storage.directory, { email }, scope.workspaceId)))
    return { statements: [], outcomes: alike(keys, ['skipped', 'not_a_member']) }
  const people = await findPeople(scope, keys.slice(0, NAMED_IN_A_NOTICE))
  const lines = people.map((person) =>
    [person.first_name, person.last_name, emailOf(person) || person.phone].filter(Boolean).join(' '),
  )
  const [base, [sole]] = [`${publicUrl}/w/${scope.workspaceId}`, keys.length === 1 ? people : []]
  const content = await writeLetter({
    subject: `${automation.name}: ${sole ? lines[0] : `${keys.length} contacts`}`,
    paragraphs: [
      ...(text ? [text] : []),
      [...lines, ...(keys.length > lines.length ? [`and ${keys.length - lines.length} more`] : [])].join('\n'),
    ],
    link: sole
      ? { label: 'Open the contact', url: `${base}/contacts/${sole.id}` }
      : { label: 'Open the automation', url: `${base}/automations/${automation.id}` },
  })
  const { mail } = await settingsDocument.read(scope)
  const mailer = await mailerOf(scope, mail)
  const send = (): Promise<Handover> => post(mailer, { id: uuid(), kind: 'notice', to: email, ...content })
  if (mail.mode === 'sandbox') return { statements: (await send()).alongside ?? [], outcomes: alike(keys, DONE) }
  const afterwards = async (): Promise<StepOutcome> => {
    const outcome = only((await send()).outcomes)
    return outcome.status === 'sent' ? DONE : [outcome.status, outcome.failure.replaceAll(email, 'the member')]
  }
  return { statements: [], outcomes: alike(keys, ['unknown']), afterwards }
}
