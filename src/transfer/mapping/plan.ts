import type { Field, Layout } from '../../book/definitions'
import type { Spelling } from '../../crm/fields/conversion/convert'
import type { NewField } from '../../crm/fields/schemas'
import { invalid } from '../../platform/errors'
import type { Analysis, Confirmation } from '../imports/schemas'
import { isLaterAddressHeader } from './addresses'
import { watchedAs } from './consent/columns'
import type { ConsentKind } from './consent/headers'
import { knownHeader } from './headers'
import { isAddressTarget, requireOtherIdentity } from './no-address'
import { labelColumnOf } from './phones'
import { CUSTOM, customKeys, isSingle, type Suggestion, type Target } from './targets'

export type Column = {
  index: number
  header: string
  target: string
  /** The custom field for what the column's own target has no room for. */
  spare: string
  spelling?: Spelling | undefined
  /** The column that says what kind of phone this one has. */
  labelIndex?: number | undefined
  /** How its cells are read for an opt-out, beside going to their target. */
  consent?: ConsentKind | undefined
}

/** What was confirmed, as the job needs it. Of several columns for one field the first comes first. */
export type Plan = Required<Pick<Confirmation, 'constants' | 'tags' | 'on_duplicate' | 'clear_blank'>> & {
  /** These five are missing from what an earlier release has stored. */
  subscribe_to?: string[] | undefined
  run_automations?: boolean | undefined
  fields?: NewField[]
  stages?: string[]
  checked_at?: number
  columns: Column[]
  ignored: string[]
}

const UNRANKED = 1000

/** A mapping overrides the suggestions for the headers that it names. */
export function planOf(
  analysis: Analysis,
  confirmation: Partial<Confirmation>,
  { isEmailOptional }: Pick<Layout, 'isEmailOptional'> = { isEmailOptional: false },
): Plan {
  const { suggestions } = analysis
  const { mapping = {}, constants = {}, tags = [], on_duplicate = 'update', clear_blank = false } = confirmation
  const headers = suggestions.map(({ header }) => header)
  const strangers = Object.keys(mapping).filter((header) => !headers.includes(header))
  if (strangers.length > 0) {
    throw invalid(
      strangers.map((header) => ({
        path: `mapping.${header}`,
        message: 'The file has no such column. See preview.headers',
      })),
    )
  }
  const columns = mappedColumns(suggestions, mapping)
  if (!columns.some(({ target }) => isAddressTarget(target))) requireOtherIdentity(analysis, columns, isEmailOptional)
  const custom = columns.map(({ target }) => target).filter((target) => target.startsWith(CUSTOM))
  const twice = custom.find((target, i) => custom.indexOf(target) < i)
  if (twice) throw invalid({ path: 'mapping', message: `Two columns go to ${twice}. Give each a key of its own` })
  return {
    constants,
    tags,
    on_duplicate,
    clear_blank,
    subscribe_to: confirmation.subscribe_to,
    run_automations: confirmation.run_automations,
    columns,
    ignored: headers.filter((_, i) => !columns.some(({ index }) => index === i)),
  }
}

/** Those that go somewhere. A column that the mapping sends elsewhere than suggested means only what its target means. */
export function mappedColumns(suggestions: Suggestion[], mapping: Record<string, Target> = {}): Column[] {
  const headers = suggestions.map(({ header }) => header)
  const [spares, chosen] = [customKeys(headers), new Set(Object.values(mapping))]
  const columns = suggestions.flatMap(({ header, field }, index): Column | [] => {
    const spare = spares[index] ?? ''
    const unasked = isSingle(field) && chosen.has(field) ? CUSTOM + spare : field
    const target = Object.hasOwn(mapping, header) ? mapping[header] : unasked
    if (!target) return []
    const consent = target === field ? watchedAs(header, target, headers) : undefined
    return {
      index,
      header,
      target,
      spare,
      consent,
      labelIndex: target === 'phone' ? labelColumnOf(header, headers) : undefined,
    }
  })
  return columns.sort((a, b) => rankOf(a) - rankOf(b))
}

export function definedField({ fields }: Layout, target: string): Field | undefined {
  return fields.find(({ key }) => CUSTOM + key === target)
}

/** A full name or a second email comes last, since it only stands in for what is missing. */
function rankOf({ header, target }: Column): number {
  if (target === 'other_emails') return 3 * UNRANKED
  return target === 'name' || isLaterAddressHeader(header) ? 2 * UNRANKED : (knownHeader(header)?.rank ?? UNRANKED)
}
