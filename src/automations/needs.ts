// What an automation needs of its workspace, and of the person who saves it.

import type { Proposal } from '../book/feature'
import { layoutOf } from '../book/layout'
import type { Scope } from '../book/scope'
import { meaningsOf } from '../crm/contacts/filter/rules'
import { stageNamed } from '../crm/fields/built-in'
import { findRole } from '../directory/users/access-repository'
import { duplicate, invalid, isFinal } from '../platform/errors'
import type { Definition } from './definition'
import { allRulesOf } from './definition'
import { Plan } from './plan'
import type { NamedThings } from './repository'
import { automationRecords, findNamedThings, findOutlines } from './repository'

/** Gives the scope of another workspace, or throws where the caller has no rights there. */
export type Enter = (workspaceId: string) => Promise<Scope>

/** Whoever changes an automation decides whom it copies, so each save needs the rights. */
export async function checkReach(scope: Scope, { steps }: Definition, enter: Enter): Promise<void> {
  for (const [i, step] of steps.entries()) {
    if (step.type === 'notify' && !(await findRole(scope.storage.directory, { email: step.email }, scope.workspaceId)))
      throw invalid({ path: `steps.${i}.email`, message: 'Expected the address of a member of this workspace' })
    if (step.type !== 'copy') continue
    if (step.workspace_id === scope.workspaceId)
      throw invalid({ path: `steps.${i}.workspace_id`, message: 'Expected another workspace' })
    await enter(step.workspace_id)
  }
}

/** A change is refused where an automation that is on works as things are, and would fail or mean something else after it. */
export async function automationObjection(scope: Scope, proposal: Proposal): Promise<void> {
  for (const { id, name, is_enabled } of await findOutlines(scope)) {
    const row = is_enabled ? await automationRecords.find(scope, id) : undefined
    if (!row) continue
    const definition: Definition = JSON.parse(row.definition)
    const named = await findNamedThings(scope, definition)
    const [before, after] = [
      await meaningOf(scope, definition, named, { layout: {} }),
      await meaningOf(scope, definition, named, proposal),
    ]
    if (before !== undefined && before !== after)
      throw duplicate(
        `The automation "${name}" needs this as it is. Change the automation, or switch it off first.`,
        id,
      )
  }
}

/** What its names of stages and fields stand for. Undefined where it cannot run. */
async function meaningOf(
  scope: Scope,
  definition: Definition,
  named: NamedThings,
  asIf: Proposal,
): Promise<string | undefined> {
  try {
    const plan = new Plan(definition, named, await layoutOf(scope), { clock: Date.now(), asIf })
    await plan.checkMail()
    const stages = [definition.trigger, ...definition.steps].map(
      (part) => 'stage' in part && part.stage && stageNamed(plan.layout, part.stage).number,
    )
    return JSON.stringify([stages, allRulesOf(definition).map((rules) => meaningsOf(rules, plan.layout))])
  } catch (error) {
    if (isFinal(error)) return undefined
    throw error
  }
}
