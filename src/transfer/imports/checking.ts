// The phase between a confirmation and the first imported row: the checks in which every row has a say. They go a
// slice at a time, in the request as far as a small file reaches, and from there in the job.

import type { Scope } from '../../book/scope'
import { type Plan, planOf } from '../mapping/plan'
import { CHECKED_BYTES_AT_ONCE, CHECKED_BYTES_IN_REQUEST } from './limits'
import { newTagsCheck } from './new-tags'
import type { Checked } from './repository'
import { recordPhase } from './repository'
import type { Analysis, Confirmation } from './schemas'
import { spellingsCheck } from './spellings'
import { readRows } from './stored-rows'
import type { ImportRow } from './tables'

export type Checking = {
  confirmation: Partial<Confirmation>
  offset: number
  rows: number
  found: { newTags?: string[]; spellings?: Record<number, string[]> }
}

type File = Pick<ImportRow, 'id' | 'analysis' | 'total_rows' | 'reading'>

/** For a request. What it cannot check yet, or has no time for, is left to the job. */
export async function beginChecking(scope: Scope, file: File, confirmation: Partial<Confirmation>): Promise<Checked> {
  const checking: Checking = { confirmation, offset: 0, rows: 0, found: {} }
  if (!file.reading) return check(scope, file, checking, CHECKED_BYTES_IN_REQUEST)
  return {
    plan: JSON.stringify(draftPlan(JSON.parse(file.analysis), confirmation)),
    checking: JSON.stringify(checking),
  }
}

/** For the job. */
export async function checkMore(scope: Scope, record: ImportRow): Promise<true> {
  const checking: Checking = JSON.parse(record.checking ?? '')
  await recordPhase(scope, record, await check(scope, record, checking, CHECKED_BYTES_AT_ONCE))
  return true
}

/** Where rows name their own fields, a mapping may be about columns that the first rows do not have. */
function draftPlan(analysis: Analysis, confirmation: Partial<Confirmation>): Plan {
  const formats = (analysis.files ?? [analysis]).map(({ detected }) => detected.format)
  if (!formats.includes('ndjson') && !formats.includes('vcf')) return planOf(analysis, confirmation)
  const known = new Set(analysis.suggestions.map(({ header }) => header))
  const expected = Object.keys(confirmation.mapping ?? {})
    .filter((header) => !known.has(header))
    .map((header) => ({ header, field: null, confidence: 0 }))
  return planOf({ ...analysis, suggestions: [...analysis.suggestions, ...expected] }, confirmation)
}

async function check(scope: Scope, file: File, from: Checking, mostBytes: number): Promise<Checked> {
  const [analysis, { confirmation, found }] = [JSON.parse(file.analysis), from]
  const plan = planOf(analysis, confirmation)
  const subject = { scope, analysis, plan, confirmation }
  const checks = {
    newTags: await newTagsCheck(subject, found.newTags),
    spellings: await spellingsCheck(subject, found.spellings),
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
    return { plan: JSON.stringify(all.reduce((draft, { finish }) => finish?.(draft) ?? draft, plan)), checking: null }
  }
  const soFar = Object.fromEntries(Object.entries(checks).map(([name, each]) => [name, each.found()]))
  return { plan: JSON.stringify(plan), checking: JSON.stringify({ confirmation, offset, rows, found: soFar }) }
}
