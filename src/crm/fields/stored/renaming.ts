// A contact stores an option's name, and so does a filter. Renaming the option rewrites both.

import type { Field } from '../../../book/definitions'
import { featuresOf, type StoredFilters } from '../../../book/feature'
import type { Scope } from '../../../book/scope'
import type { Statement } from '../../../platform/db/sql'
import { invalid } from '../../../platform/errors'
import { foldCase } from '../../../platform/text/fold'
import { isObject } from '../../../platform/text/json'
import { Selection } from '../../contacts/filter/selection'
import type { FieldUpdate } from '../schemas'
import type { FilterChange } from './repository'
import { findFilters, replaceFilters } from './repository'
import { type Edit, firstChunk, type Rewriter } from './rewriter'

/** The new name for each old one. */
export type Renames = Map<string, string>

/** Where the field has the new name and not the old one, this is a repeat, which carries the contacts that are left. */
export function renamesIn(given: FieldUpdate['options'], { options }: Field): Renames {
  const renames: Renames = new Map()
  for (const [i, option] of (given ?? []).entries()) {
    if (typeof option === 'string') continue
    const { name, renamed_from } = option
    const isLiteral = options.includes(renamed_from) || options.includes(name)
    const from = isLiteral ? renamed_from : options.find((each) => foldCase(each) === foldCase(renamed_from))
    if (from === undefined || renames.has(from)) {
      const message = from === undefined ? 'The field has no such option' : 'This option is renamed twice'
      throw invalid({ path: `options.${i}.renamed_from`, message })
    }
    if (from !== name) renames.set(from, name)
  }
  return renames
}

/** What commits with the new options: every stored filter, and the first chunk of contacts, which is often all of them. */
export async function startRenaming(
  scope: Scope,
  field: Field,
  renames: Renames,
): Promise<{ statements: Statement[]; isDone: boolean }> {
  const { value: keys = [] } = await (await holdersOf(scope, field, renames)).allKeys().next()
  const { statements, taken } = await firstChunk(scope, keys, editOf(field, renames))
  const isDone = taken === keys.length
  // Between two commits, nothing would tell who has the name in its old meaning and who in its new one.
  const reused = field.options.find((name) => renames.has(name))
  if (reused !== undefined && !isDone) {
    const message = `Too many contacts have these options to rename "${reused}" and use its name again at once. Do that in two calls`
    throw invalid({ path: 'options', message })
  }
  for (const stored of featuresOf(scope.storage).flatMap(({ filters }) => filters ?? []))
    statements.push(...(await renameInFilters(scope, stored, field, renames)))
  return { statements, isDone }
}

export async function finishRenaming(rewriter: Rewriter, field: Field, renames: Renames): Promise<void> {
  for await (const keys of (await holdersOf(rewriter.scope, field, renames)).allKeys())
    await rewriter.rewrite(keys, editOf(field, renames))
}

async function holdersOf(scope: Scope, { key, type, options }: Field, renames: Renames): Promise<Selection> {
  return (await Selection.of(scope, {}, 'job')).narrow({
    kind: 'field',
    field: { key, type, options },
    test: { is: type === 'select' ? 'among' : 'holding', values: [...renames.keys()] },
  })
}

function renamed(value: unknown, renames: Renames): unknown {
  const one = (name: unknown): unknown => (typeof name === 'string' ? (renames.get(name) ?? name) : name)
  return Array.isArray(value) ? [...new Set(value.map(one))] : one(value)
}

function editOf({ key }: Field, renames: Renames): Edit {
  return (values) => {
    if (values.has(key)) values.set(key, renamed(values.get(key), renames))
  }
}

async function renameInFilters(
  scope: Scope,
  stored: StoredFilters,
  { key }: Field,
  renames: Renames,
): Promise<Statement[]> {
  const inRules = (_: string, part: unknown): unknown =>
    isObject(part) && (part.field === key || part.field === `custom_fields.${key}`) && 'value' in part
      ? { ...part, value: renamed(part.value, renames) }
      : part
  const changes: FilterChange[] = []
  for await (const { id, json } of findFilters(scope, stored, key)) {
    const rewritten = JSON.stringify(JSON.parse(json, inRules))
    if (rewritten !== json) changes.push([id, json, rewritten])
  }
  return replaceFilters(scope, stored, changes)
}
