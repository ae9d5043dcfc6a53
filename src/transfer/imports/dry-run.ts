// The phase in which a pending import works out what a confirmation would do. It begins in its request, and the job
// takes over where the file is large.

import { v7 as uuid } from 'uuid'
import type { Reaction } from '../../book/feature'
import { foresightsOf } from '../../book/feature'
import { deleteDiscarded } from '../../book/jobs/runner'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { type Forecast, forecastContacts } from '../../crm/contacts/bulk/forecast'
import type { Plan } from '../mapping/plan'
import type { SurveyState } from '../mapping/survey'
import { type Checking, checkSlice } from './checking'
import { withPlanned } from './definitions'
import { CHECKED_BYTES_AT_ONCE, DRY_RUN_BYTES_AT_ONCE, MAX_DRY_RUN_ERRORS } from './limits'
import { aboutFile, inFile } from './reading'
import { importRecords, recordPhase } from './repository'
import { rowSurveys, upsertOptionsOf } from './row-readers'
import type { Analysis, Confirmation, DryRun } from './schemas'
import { Seen } from './seen'
import { readRows } from './stored-rows'
import type { ImportRow } from './tables'

/** `checking` is there until the plan is certain. `seen` names the files of the contacts that earlier slices have met. */
export type DryRunState = {
  report: DryRun
  confirmation: Partial<Confirmation>
  checking: Checking | null
  plan?: Plan
  offset: number
  seen: string[]
  findings: Record<number, SurveyState['findings']>
}

const folderOf = (id: string): string => `${importRecords.folderOf(id)}dry-run/`

export function newDryRun(checking: Checking): DryRunState {
  const counts = {
    processed_rows: 0,
    created_rows: 0,
    changed_rows: 0,
    unchanged_rows: 0,
    failed_rows: 0,
    opted_out_rows: 0,
  }
  const report: DryRun = {
    status: 'running',
    failure: null,
    ...counts,
    new_fields: [],
    new_stages: [],
    warnings: [],
    errors: [],
  }
  return { report, confirmation: checking.confirmation, checking, offset: 0, seen: [], findings: {} }
}

export function dryRunOf({ dry_run }: ImportRow): DryRunState | undefined {
  return dry_run ? JSON.parse(dry_run) : undefined
}

/** For the job. Says whether it has more to do. */
export async function dryRunMore(scope: Scope, record: ImportRow): Promise<boolean> {
  const state = await advanceDryRun(scope, record, JSON.parse(record.dry_run ?? ''), CHECKED_BYTES_AT_ONCE)
  const hasMore = state.report.status === 'running'
  await recordPhase(scope, record, { dry_run: JSON.stringify(state) }, hasMore ? 'running' : 'idle')
  if (!hasMore) await deleteDiscarded(record.id, () => scope.files.delete(state.seen))
  return hasMore
}

/** The import stays pending, so that other choices can be tried. */
export async function failDryRun(scope: Scope, record: ImportRow, failure: string): Promise<void> {
  const state: DryRunState = JSON.parse(record.dry_run ?? '')
  const dry_run = JSON.stringify({ ...state, report: { ...state.report, status: 'failed', failure } })
  await recordPhase(scope, record, { dry_run }, 'idle')
}

/** Checks up to `checkedBytes` of rows and, once all are checked, goes through one slice of them. */
export async function advanceDryRun(
  scope: Scope,
  record: ImportRow,
  state: DryRunState,
  checkedBytes: number,
): Promise<DryRunState> {
  const { plan, checking } = state.checking ? await checkSlice(scope, record, state.checking, checkedBytes) : state
  if (checking || !plan) return { ...state, checking }

  const analysis: Analysis = JSON.parse(record.analysis)
  const layout = withPlanned(await layoutOf(scope), plan)
  const [surveys, report] = [rowSurveys(analysis, plan, layout, state.findings), structuredClone(state.report)]
  const foresights = await foresightsOf(scope)
  const options = {
    ...upsertOptionsOf(plan),
    layout,
    categories: plan.subscribe_to ?? [],
    wantsChanges: foresights.length > 0,
  }
  const tally = new Tally(report, plan)
  let { offset } = state
  while (report.processed_rows < record.total_rows && offset - state.offset < DRY_RUN_BYTES_AT_ONCE) {
    const rows = await readRows(scope, record.id, offset)
    const forecasts = await forecastContacts(scope, rows.map(surveys.read), options)
    for (const [i, forecast] of forecasts.entries()) {
      const { line = 0, file = 0 } = rows[i] ?? {}
      tally.add(forecast)
      if (forecast.problem && report.errors.length < MAX_DRY_RUN_ERRORS)
        report.errors.push({
          line,
          message: aboutFile(analysis.files?.[file]?.name, forecast.problem),
        })
    }
    for (const foresee of foresights) tally.addReactions(await foresee(forecasts.flatMap(({ change }) => change ?? [])))
    offset = rows.at(-1)?.end ?? offset
    // Each automation takes a few calls for each chunk.
    if (scope.db.cost.calls > scope.db.cost.maxCalls / 2) break
  }
  for (const name of state.seen) tally.discount(await (await scope.files.read(name)).arrayBuffer())

  const isDone = report.processed_rows >= record.total_rows
  // A name of its own, so that a runner which is overtaken cannot overwrite the part that counts.
  const part = isDone ? undefined : folderOf(record.id) + uuid()
  if (part) await scope.files.write(part, [tally.bytes()])
  Object.assign(report, {
    status: isDone ? 'completed' : 'running',
    new_fields: (plan.fields ?? []).map(({ key, type, options = [] }) => ({ key, type, options })),
    new_stages: plan.stages ?? [],
    warnings: surveys
      .all()
      .flatMap(([file, survey]) =>
        survey.warnings().map((warning) => ({ ...warning, ...inFile(analysis.files?.[file]?.name, warning) })),
      ),
  } satisfies Partial<DryRun>)
  const findings = Object.fromEntries(surveys.all().map(([file, survey]) => [file, survey.toJSON().findings]))
  return { ...state, report, checking: null, plan, offset, seen: part ? [...state.seen, part] : state.seen, findings }
}

/** Counts forecasts into a report. A contact that comes again in a later chunk is created, and opted out, only once. */
class Tally {
  private readonly seen = new Seen<'created' | 'opted_out'>()

  constructor(
    private readonly report: DryRun,
    private readonly plan: Plan,
  ) {}

  add({ result, optsOut, names }: Forecast): void {
    this.report.processed_rows++
    this.report[`${result}_rows`]++
    if (result === 'created' && !this.seen.add('created', names)) this.takeBack('created')
    if (optsOut && this.seen.add('opted_out', names)) this.report.opted_out_rows++
  }

  addReactions(reactions: Reaction[]): void {
    const before = this.report.automations ?? []
    this.report.automations = reactions.map((each) => ({
      ...each,
      total: each.total + (before.find(({ id }) => id === each.id)?.total ?? 0),
    }))
  }

  /** For the contacts that an earlier slice has met. */
  discount(earlier: ArrayBuffer): void {
    for (const kind of this.seen.takeShared(earlier)) this.takeBack(kind)
  }

  bytes(): Uint8Array {
    return this.seen.bytes()
  }

  private takeBack(kind: 'created' | 'opted_out'): void {
    this.report[`${kind}_rows`]--
    if (kind === 'created') this.report[this.plan.on_duplicate === 'skip' ? 'unchanged_rows' : 'changed_rows']++
  }
}
