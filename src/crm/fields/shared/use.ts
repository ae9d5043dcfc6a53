// Whether a workspace has a use for something that the operator takes away.

import type { Field } from '../../../book/definitions'
import { featuresOf } from '../../../book/feature'
import type { Scope } from '../../../book/scope'
import { findFilters, tallyValues } from '../stored/repository'

/** The JSON of the stored filters that may name the field. */
export async function filtersNaming(scope: Scope, key: string): Promise<string[]> {
  const found: string[] = []
  for (const { filters } of featuresOf(scope.storage))
    if (filters) for await (const { json } of findFilters(scope, filters, key)) found.push(json)
  return found
}

/** Those of the options that a contact has, or a filter names. */
export async function optionsInUse(scope: Scope, field: Field, options: string[]): Promise<string[]> {
  if (options.length === 0) return []
  const [{ holders }, filters] = [await tallyValues(scope, field, [], options), await filtersNaming(scope, field.key)]
  return options.filter((name) => holders.has(name) || filters.some((json) => json.includes(JSON.stringify(name))))
}
