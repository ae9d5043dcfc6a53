// The fields and stages that a confirmation adds to the workspace. Their options and names come from all rows, and the job
// defines them before it imports the first.

import type { Field, Layout, Stage } from '../../book/definitions'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { findStage } from '../../crm/fields/built-in'
import { convert } from '../../crm/fields/conversion/convert'
import { keyOfHeader, SIGN_UP_KEY } from '../../crm/fields/keys'
import { MAX_FIELDS, MAX_OPTIONS } from '../../crm/fields/limits'
import { NewField } from '../../crm/fields/schemas'
import { createField } from '../../crm/fields/service'
import { replaceStages } from '../../crm/fields/stages'
import { typedValue } from '../../crm/fields/values'
import { invalid, TagbookError } from '../../platform/errors'
import { MAX_STAGES } from '../../platform/limits'
import { issuesOf, Name } from '../../platform/schemas'
import { foldCase } from '../../platform/text/fold'
import { definedField, type Plan } from '../mapping/plan'
import { CUSTOM } from '../mapping/targets'
import type { Check, Subject } from './check'
import { columnReader } from './row-readers'

type Wanted = { index: number; path: string; field: NewField }

const isChoice = ({ type }: NewField): boolean => type === 'select' || type === 'multi_select'

/** Those of `define` that the workspace lacks. */
export function wantedFields({ analysis, plan, confirmation, layout }: Subject): Wanted[] {
  const wanted = Object.entries(confirmation.define ?? {}).flatMap(([header, given]): Wanted | [] => {
    const [column, path] = [plan.columns.find((each) => each.header === header), `define.${header}`]
    if (!column?.target.startsWith(CUSTOM))
      throw invalid({ path, message: `Expected the header of a column that goes to ${CUSTOM}KEY` })
    const known = definedField(layout, column.target)
    const type = given.type ?? known?.type ?? analysis.suggestions[column.index]?.type ?? 'text'
    if (known && known.type !== type)
      throw invalid({ path, message: `The field "${known.key}" is defined already, as ${known.type}` })
    if (known) return []
    const { data: field, error } = NewField.safeParse({
      label: Name.safeParse(header).data,
      ...given,
      key: column.target.slice(CUSTOM.length),
      type,
    })
    if (error)
      throw invalid(issuesOf(error).map(({ message }) => ({ path, message: `Map it to another key. ${message}` })))
    if (field.options && isChoice(field) !== field.options.length > 0)
      throw invalid({ path: `${path}.options`, message: 'Only select and multi_select have options, and at least one' })
    return { index: column.index, path, field }
  })
  if (wanted.length > 0 && layout.fields.length + wanted.length > MAX_FIELDS)
    throw invalid({ path: 'define', message: `A workspace can define ${MAX_FIELDS} fields` })
  return wanted
}

/** The layout as it will be once these are defined. */
export function withPlanned(layout: Layout, { fields = [], stages = [] }: Pick<Plan, 'fields' | 'stages'>): Layout {
  const asField = ({ key, label = key, type, options = [] }: NewField): Field => ({
    ...{ id: key, key, label, type, options },
    ...{ order: 0, show_in_table: true, tag_ids: [], is_shared: false, created_at: '', updated_at: '' },
  })
  const asStage = (name: string, i: number): Stage => ({ number: -1 - i, name, former: [] })
  return {
    ...layout,
    fields: [...layout.fields, ...fields.map(asField)],
    stages: [...layout.stages, ...stages.map(asStage)],
  }
}

/** The names in some cells, each as it is first spelt. One that cannot be a name is left out, and fails its row later. */
function gather(names: Map<string, string>, cells: unknown[]): void {
  for (const cell of new Set(cells)) {
    const name =
      cell === undefined ? undefined : Name.safeParse(typeof cell === 'string' ? cell : JSON.stringify(cell)).data
    if (name !== undefined && !names.has(foldCase(name))) names.set(foldCase(name), name)
  }
}

const gathered = (names: string[] = []): Map<string, string> => new Map(names.map((name) => [foldCase(name), name]))

/** A choice without `options` gets all the values of its column. */
export function optionsCheck(
  { analysis }: Subject,
  wanted: Wanted[],
  found: Record<number, string[]> = {},
): Check<Record<number, string[]>> {
  const readCell = columnReader(analysis)
  const open = new Map(
    wanted.filter(({ field }) => isChoice(field) && !field.options).map((each) => [each, gathered(found[each.index])]),
  )
  const finished = (each: Wanted): NewField => {
    const names = open.get(each)
    if (names?.size === 0)
      throw invalid({ path: each.path, message: 'The column is empty. Give its options, or another type' })
    return names ? { ...each.field, options: [...names.values()].sort() } : each.field
  }
  return {
    needsAllRows: open.size > 0,
    add(rows) {
      for (const [{ index, path, field }, names] of open) {
        const cells = [...new Set(rows.map((row) => readCell(row, index)))].filter((cell) => cell !== undefined)
        const typed = { key: field.key, label: field.key, type: field.type, options: [] }
        gather(
          names,
          cells.flatMap((cell) => convert(typed, cell, undefined)),
        )
        if (names.size > MAX_OPTIONS)
          throw invalid({ path, message: `The column has over ${MAX_OPTIONS} different values. Define it as text` })
      }
    },
    found: () => Object.fromEntries([...open].map(([{ index }, names]) => [index, [...names.values()]])),
    finish: (plan) => ({ ...plan, fields: [...(plan.fields ?? []), ...wanted.map(finished)] }),
  }
}

/** A file's `created_at` becomes a date field unasked, but only where no row could fail for that. */
export function signUpCheck(
  { analysis, plan, layout, isAdmin }: Subject,
  wanted: Wanted[],
  fits = true,
): Check<boolean> {
  const column = plan.columns.find(
    ({ header, target }) => target === CUSTOM + SIGN_UP_KEY && keyOfHeader(header) === 'created_at',
  )
  const isTaken =
    [...layout.fields, ...wanted.map(({ field }) => field)].some(({ key }) => key === SIGN_UP_KEY) ||
    layout.hidden.includes(SIGN_UP_KEY)
  const hasRoom = layout.fields.length + wanted.length < MAX_FIELDS
  const index = isAdmin && hasRoom && !isTaken ? column?.index : undefined
  const readCell = columnReader(analysis)
  const isDate = (cell: unknown): boolean => {
    const [, day] =
      /^(\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:Z|UTC|[+-]\d\d:?\d\d)?)?$/.exec(String(cell)) ?? []
    return typedValue({ type: 'date', options: [] }, day) !== undefined
  }
  return {
    needsAllRows: index !== undefined,
    add(rows) {
      if (index !== undefined) fits &&= rows.every((row) => row.problem || isDate(readCell(row, index) ?? '2000-01-01'))
    },
    found: () => fits,
    finish: (draft) =>
      index !== undefined && fits
        ? { ...draft, fields: [...(draft.fields ?? []), { key: SIGN_UP_KEY, label: 'Signed up', type: 'date' }] }
        : draft,
  }
}

export function stagesCheck({ analysis, plan, confirmation, layout }: Subject, found?: string[]): Check<string[]> {
  const columns = confirmation.add_stages ? plan.columns.filter(({ target }) => target === 'stage') : []
  const [names, readCell] = [gathered(found), columnReader(analysis)]
  return {
    needsAllRows: columns.length > 0,
    add(rows) {
      const cells = new Set(
        columns.flatMap(({ index }) => rows.map((row) => (row.problem ? undefined : readCell(row, index)))),
      )
      gather(
        names,
        [...cells].filter((cell) => !findStage(layout.stages, String(cell))),
      )
      if (layout.stages.length + names.size > MAX_STAGES)
        throw invalid({
          path: 'add_stages',
          message: `A workspace can have ${MAX_STAGES} stages, and the file would add more. Map the column to a custom field`,
        })
    },
    found: () => [...names.values()],
    finish: (draft) => ({ ...draft, stages: [...names.values()] }),
  }
}

/** Defines one thing that is still missing, and says whether there was any. */
export async function defineNext(scope: Scope, { fields = [], stages = [] }: Plan): Promise<boolean> {
  const layout = await layoutOf(scope)
  const field = fields.find(({ key }) => !definedField(layout, CUSTOM + key))
  const added = stages.filter((name) => !findStage(layout.stages, name))
  if (field) {
    await createField(scope, field).catch((error: unknown) => {
      // Another runner has just defined it.
      if (!(error instanceof TagbookError && 'existing_id' in Object(error.details))) throw error
    })
  } else if (added.length > 0)
    await replaceStages(scope, { stages: [...layout.stages.map(({ name }) => name), ...added] })
  return field !== undefined || added.length > 0
}
