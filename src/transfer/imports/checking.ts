// The phase between a confirmation and the first imported row: the checks in which every row has a say. They go a
// slice at a time, in the request as far as a small file reaches, and from there in the job.

import type { Layout } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { categoryNamed } from '../../crm/fields/built-in'
import { TagbookError } from '../../platform/errors'
import { type Plan, planOf } from '../mapping/plan'
import { optionsCheck, signUpCheck, stagesCheck, wantedFields, withPlanned } from './definitions'
import { CHECKED_BYTES_AT_ONCE, CHECKED_BYTES_IN_REQUEST } from './limits'
import { newTagsCheck } from './new-tags'
import { type Checked, recordPhase } from './repository'
import { withInherited } from './retry'
import type { Analysis, Confirmation } from './schemas'
import { spellingsCheck } from './spellings'
import { readRows } from './stored-rows'
import type { ImportRow } from './tables'

/** A confirmation, and whether whoever gave it may define fields and stages. */
export type Order = { confirmation: Partial<Confirmation>; isAdmin: boolean }

export type Checking = Order & {
  offset: number
  rows: number
  found: {
    newTags?: string[]
    spellings?: Record<number, string[]>
    options?: Record<number, string[]>
    signUp?: boolean
    stages?: string[]
  }
}

type File = Pick<ImportRow, 'id' | 'analysis' | 'total_rows' | 'reading'>

/** While `checking` is there, the plan is a draft. */
type Progress = { plan: Plan; checking: Checking | null }

const asStored = ({ plan, checking }: Progress): Checked => ({
  plan: JSON.stringify(plan),
  checking: checking && JSON.stringify(checking),
})

/** Refuses what is wrong whatever the rows are. */
export async function prepareChecking(
  scope: Scope,
  file: File,
  { confirmation: given, isAdmin }: Order,
): Promise<Progress & { checking: Checking }> {
  const [analysis, layout]: [Analysis, Layout] = [JSON.parse(file.analysis), await layoutOf(scope)]
  if (!isAdmin && (given.add_stages || Object.keys(given.define ?? {}).length > 0))
    throw new TagbookError(
      'FORBIDDEN',
      'Only an admin can define fields or add stages. Leave out define and add_stages.',
    )
  for (const [i, key] of (given.subscribe_to ?? []).entries()) categoryNamed(layout, key, `subscribe_to.${i}`)
  const confirmation = withInherited(analysis, given)
  const plan = planOf(file.reading ? withExpectedColumns(analysis, confirmation) : analysis, confirmation, layout)
  return { plan, checking: { confirmation, isAdmin, offset: 0, rows: 0, found: {} } }
}

/** For a request. What it cannot check yet, or has no time for, is left to the job. */
export async function beginChecking(scope: Scope, file: File, order: Order): Promise<Checked> {
  const prepared = await prepareChecking(scope, file, order)
  return asStored(file.reading ? prepared : await checkSlice(scope, file, prepared.checking, CHECKED_BYTES_IN_REQUEST))
}

/** For the job. */
export async function checkMore(scope: Scope, record: ImportRow): Promise<true> {
  const checking: Checking = JSON.parse(record.checking ?? '')
  await recordPhase(scope, record, asStored(await checkSlice(scope, record, checking, CHECKED_BYTES_AT_ONCE)))
  return true
}

/** Where rows name their own fields, a mapping may be about columns that the first rows do not have. */
function withExpectedColumns(analysis: Analysis, confirmation: Partial<Confirmation>): Analysis {
  const formats = (analysis.files ?? [analysis]).map(({ detected }) => detected.format)
  if (!formats.includes('ndjson') && !formats.includes('vcf')) return analysis
  const known = new Set(analysis.suggestions.map(({ header }) => header))
  const expected = Object.keys(confirmation.mapping ?? {})
    .filter((header) => !known.has(header))
    .map((header) => ({ header, field: null, confidence: 0 }))
  return { ...analysis, suggestions: [...analysis.suggestions, ...expected] }
}

export async function checkSlice(scope: Scope, file: File, from: Checking, mostBytes: number): Promise<Progress> {
  const [analysis, layout, { confirmation, isAdmin, found }] = [JSON.parse(file.analysis), await layoutOf(scope), from]
  const plan = planOf(analysis, confirmation, layout)
  const subject = { scope, analysis, layout, plan, confirmation, isAdmin }
  const fields = wantedFields(subject)
  const checks = {
    newTags: newTagsCheck(subject, found.newTags),
    spellings: spellingsCheck(
      { ...subject, layout: withPlanned(layout, { fields: fields.map(({ field }) => field) }) },
      found.spellings,
    ),
    options: optionsCheck(subject, fields, found.options),
    signUp: signUpCheck(subject, fields, found.signUp),
    stages: stagesCheck(subject, found.stages),
  }
  const all = Object.values(checks)
  const wanted = all.some(({ needsAllRows }) => needsAllRows) ? file.total_rows : Math.min(file.total_rows, 1)
  let { offset, rows } = from
  while (rows < wanted && offset - from.offset < mostBytes) {
    const chunk = await readRows(scope, file.id, offset)
    for (const { add, needsAllRows } of all) if (needsAllRows || rows === 0) await add(chunk)
    rows += chunk.length
    offset = chunk.at(-1)?.end ?? offset
  }
  if (rows >= wanted) {
    const finished = all.reduce((draft, { finish }) => finish?.(draft) ?? draft, plan)
    // Failed rows that come again still come after the rows of their first import.
    return { plan: { ...finished, checked_at: analysis.origin?.since ?? Date.now() }, checking: null }
  }
  const soFar = Object.fromEntries(Object.entries(checks).map(([name, each]) => [name, each.found()]))
  return { plan, checking: { ...from, offset, rows, found: soFar } }
}
