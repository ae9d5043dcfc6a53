import { v7 as uuid } from 'uuid'
import { commit } from '../book/commit'
import { requireAsSeen } from '../book/records'
import type { Scope } from '../book/scope'
import type { NameQuery } from '../crm/name-query'
import { userOf } from '../crm/views/repository'
import { retryOnRace } from '../platform/db/retry'
import type { Statement } from '../platform/db/sql'
import { duplicate, invalid } from '../platform/errors'
import type { Page } from '../platform/pages'
import { isoTime } from '../platform/schemas'
import { fitsBytes } from '../platform/text/bytes'
import { canonicalJson } from '../platform/text/json'
import { affectedBy, NO_ONE } from './affected'
import { clockTime } from './clock/service'
import type { Definition, Outline } from './definition'
import { outlineOf } from './definition'
import { countPeople } from './enrolments/repository'
import { recordEvent } from './events'
import { MAX_AUTOMATION_BYTES } from './limits'
import { changesOf, loopWarnings } from './loops'
import type { Enter } from './needs'
import { checkReach } from './needs'
import { Plan } from './plan'
import {
  automationRecords,
  findOutlines,
  limitAutomations,
  removeAutomation,
  requireSameAutomation,
  startListening,
} from './repository'
import { wakeRunner } from './runner/state-repository'
import { nextLook, startWatching } from './runner/watch'
import type {
  Affected,
  Automation,
  AutomationDetails,
  AutomationUpdate,
  NewAutomation,
  SavedAutomation,
} from './schemas'
import { withIds } from './steps/ids'
import type { AutomationRow } from './tables'

type Row = Omit<AutomationRow, 'book'>

export function listAutomations(scope: Scope, query: NameQuery): Promise<Page<Automation>> {
  return automationRecords.list(scope, query, present)
}

export async function getAutomation(scope: Scope, id: string): Promise<AutomationDetails> {
  const row = await automationRecords.get(scope, id)
  return { ...present(row), people: await countPeople(scope, id) }
}

/** For a repeat of the request that created it. */
export async function recoverAutomation(scope: Scope, id: string): Promise<SavedAutomation> {
  const row = await automationRecords.get(scope, id)
  return { ...present(row), warnings: await warningsFor(scope, row), affected: NO_ONE }
}

export async function warningsOf(scope: Scope, id: string): Promise<string[]> {
  return warningsFor(scope, await automationRecords.get(scope, id))
}

/** It asks for no rights and no sound definition, so that a page can always say it. */
export async function affectedByResuming(scope: Scope, id: string): Promise<Affected> {
  const row = await automationRecords.get(scope, id)
  return affectedBy(scope, id, row, { ...row, is_enabled: 1 }, await clockTime(scope))
}

export function createAutomation(scope: Scope, input: NewAutomation, enter: Enter): Promise<SavedAutomation> {
  const { name, trigger, filter = null, exit = null, allows_reentry = false, is_enabled = false } = input
  const [id, now, definition] = [uuid(), Date.now(), { trigger, filter, exit, ...withIds(input.steps) }]
  return retryOnRace(async () => {
    const { plan, columns } = await checked(scope, id, definition, enter)
    const row: Row = {
      ...{
        id,
        name,
        is_enabled: Number(is_enabled),
        allows_reentry: Number(allows_reentry),
        problem: null,
        ...columns,
      },
      ...{
        last_event: 0,
        taken: 0,
        next_at: null,
        watched: null,
        backlog_before: 0,
        backlog_at: 0,
        created_at: now,
        updated_at: now,
      },
    }
    const warnings = await warningsFor(scope, row)
    scope.storage.noteForRepeat(id)
    await commit(scope, [
      limitAutomations(scope),
      automationRecords.insert(scope, row),
      recordEvent(scope, 'automation.created', [id], { name, is_enabled }),
      ...(is_enabled ? await switchingOn(scope, id, plan) : []),
      wakeRunner(scope),
    ])
    return { ...present(row), warnings, affected: NO_ONE }
  })
}

/** `seenAt` is the `updated_at` that the caller's page was drawn with. */
export function updateAutomation(
  scope: Scope,
  id: string,
  update: AutomationUpdate,
  enter: Enter,
  seenAt?: string,
): Promise<SavedAutomation> {
  return retryOnRace(async () => {
    const before = await automationRecords.get(scope, id)
    requireAsSeen('automation', before, seenAt)
    const was: Definition = JSON.parse(before.definition)
    const { name = before.name, trigger = was.trigger, filter = was.filter, exit = was.exit } = update
    const [is_enabled, allows_reentry] = [
      Number(update.is_enabled ?? before.is_enabled),
      Number(update.allows_reentry ?? before.allows_reentry),
    ]
    const { steps, removed } = update.steps ? withIds(update.steps, was) : was
    const definition = { trigger, filter, exit, steps, removed }
    const differs = (part: keyof Definition): boolean => canonicalJson(definition[part]) !== canonicalJson(was[part])
    const isEdited =
      (['trigger', 'filter', 'exit', 'steps'] as const).some(differs) || allows_reentry !== before.allows_reentry
    const isResumed = is_enabled > before.is_enabled
    // Switching it off needs nothing, so that one that is broken can always be stopped.
    const { plan, columns } =
      isEdited || isResumed ? await checked(scope, id, definition, enter) : { plan: undefined, columns: {} }
    const now = plan?.clock ?? (await clockTime(scope))
    const isSame = !isEdited && name === before.name && is_enabled === before.is_enabled
    const changes = {
      ...{ name, is_enabled, allows_reentry, ...columns, updated_at: Math.max(Date.now(), before.updated_at + 1) },
      ...(plan && { problem: null }),
      ...((isResumed || differs('steps')) && { backlog_before: now }),
    }
    const after = isSame ? before : { ...before, ...changes }
    const affected = await affectedBy(scope, id, before, after, now)
    const warnings = await warningsFor(scope, after)
    if (!isSame && !update.dry_run) {
      await commit(scope, [
        requireSameAutomation(scope, before),
        automationRecords.set(scope, id, changes),
        recordEvent(scope, 'automation.updated', [id], {
          name,
          ...(is_enabled !== before.is_enabled && { is_enabled: is_enabled === 1 }),
        }),
        ...(plan && is_enabled && (isResumed || differs('trigger')) ? await switchingOn(scope, id, plan) : []),
        wakeRunner(scope),
      ])
    }
    return { ...present(after), warnings, affected }
  })
}

export async function deleteAutomation(scope: Scope, id: string): Promise<void> {
  const row = await automationRecords.get(scope, id)
  const user = (await findOutlines(scope)).find(
    (other) => other.id !== id && other.is_enabled && other.outline.enrolsIn.includes(id),
  )
  if (user)
    throw duplicate(
      `The automation "${user.name}" enrols people in this one. Change that, or switch it off first.`,
      user.id,
    )
  await removeAutomation(scope, row)
}

async function checked(
  scope: Scope,
  id: string,
  definition: Definition,
  enter: Enter,
): Promise<{ plan: Plan; columns: Pick<Row, 'outline' | 'definition' | 'author_id'> }> {
  const json = JSON.stringify(definition)
  if (!fitsBytes(json, MAX_AUTOMATION_BYTES))
    throw invalid({
      path: 'steps',
      message: `An automation can be ${MAX_AUTOMATION_BYTES} bytes of JSON. Keep long mails in templates`,
    })
  const plan = await Plan.of(scope, definition, { clock: await clockTime(scope) })
  await plan.checkMail()
  await nextLook(plan)
  await checkReach(scope, definition, enter)
  const outline: Outline = { ...outlineOf(definition), ...changesOf(id, plan) }
  return { plan, columns: { outline: JSON.stringify(outline), definition: json, author_id: userOf(scope) } }
}

/** From now on: no one who matches already sets it off. */
async function switchingOn(scope: Scope, id: string, plan: Plan): Promise<Statement[]> {
  return [startListening(scope, id), ...(await startWatching(scope, id, plan))]
}

async function warningsFor(scope: Scope, row: Row): Promise<string[]> {
  const others = (await findOutlines(scope)).filter(({ id, is_enabled }) => is_enabled && id !== row.id)
  return loopWarnings({ ...row, outline: JSON.parse(row.outline) }, others)
}

function present(row: Row): Automation {
  const { trigger, filter, steps, exit }: Definition = JSON.parse(row.definition)
  return {
    ...{ id: row.id, name: row.name, trigger, filter, steps, exit },
    ...{ allows_reentry: row.allows_reentry === 1, is_enabled: row.is_enabled === 1, problem: row.problem },
    ...{ created_at: isoTime(row.created_at), updated_at: isoTime(row.updated_at) },
  }
}
