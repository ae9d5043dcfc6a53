import type { Stage } from '../../book/definitions'
import { requireNoObjection } from '../../book/feature'
import { stagesDocument } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { STAGE_NUMBERS } from '../../book/stages'
import { only } from '../../platform/db/sql'
import { invalid } from '../../platform/errors'
import { MAX_STAGES } from '../../platform/limits'
import { foldCase } from '../../platform/text/fold'
import { findStage } from './built-in'
import { recordEvent } from './events'
import { MAX_FORMER_STAGE_NAMES } from './limits'
import { requireEmpty } from './repository'
import type { Stages, StagesUpdate } from './schemas'

const present = ({ stages }: { stages: Stage[] }): Stages => ({ stages: stages.map(({ name }) => name) })

export async function getStages(scope: Scope): Promise<Stages> {
  return present(await stagesDocument.read(scope))
}

export function replaceStages(scope: Scope, update: StagesUpdate): Promise<Stages> {
  return editStages(scope, () => update.stages)
}

/** `edit` makes the new list from today's names, and runs again where another request gets in between. */
export async function editStages(scope: Scope, edit: (names: string[]) => StagesUpdate['stages']): Promise<Stages> {
  const saved = await stagesDocument.change(scope, async ({ stages: before }) => {
    const wanted = edit(before.map(({ name }) => name))
    if (wanted.length === 0 || wanted.length > MAX_STAGES)
      throw invalid({ path: 'stages', message: `A workspace has from 1 to ${MAX_STAGES} stages` })
    const free = STAGE_NUMBERS.filter((number) => !before.some((stage) => stage.number === number))
    const stages: Stage[] = []
    for (const [i, given] of wanted.entries()) {
      const stage = stageFor(given, before, i) ?? { number: only(free.splice(0, 1)), name: String(given), former: [] }
      if (stages.some(({ number, name }) => number === stage.number || foldCase(name) === foldCase(stage.name))) {
        throw invalid({ path: `stages.${i}`, message: 'This stage is in the list twice' })
      }
      stages.push(stage)
    }
    await requireNoObjection(scope, { layout: { stages } })
    const removed = before.filter(({ number }) => !stages.some((stage) => stage.number === number))
    const event = recordEvent(scope, 'stages.updated', [scope.workspaceId], {
      ...present({ stages }),
      before: present({ stages: before }).stages,
    })
    return { content: { stages }, alongside: [...removed.map((stage) => requireEmpty(scope, stage)), event] }
  })
  return present(saved)
}

/** Undefined for a new one. */
function stageFor(given: StagesUpdate['stages'][number], before: Stage[], i: number): Stage | undefined {
  if (typeof given === 'string') {
    const known = before.find(({ name }) => foldCase(name) === foldCase(given))
    return known && { ...known, name: given }
  }
  const known = findStage(before, given.renamed_from)
  if (!known) throw invalid({ path: `stages.${i}.renamed_from`, message: 'The workspace has no such stage' })
  const former = [...known.former, known.name].filter((name) => name !== given.name).slice(-MAX_FORMER_STAGE_NAMES)
  if (given.name === known.name) return known
  const renames = [...(known.renames ?? []), { from: known.name, at: Date.now() }].slice(-MAX_FORMER_STAGE_NAMES)
  return { number: known.number, name: given.name, former, renames }
}
