import type { Field, Layout } from '../../book/definitions'
import type { Spelling } from '../../crm/fields/conversion/convert'
import { advised, invalid } from '../../platform/errors'
import type { Analysis, Confirmation } from '../imports/schemas'
import { isSecondEmail, knownHeader } from './headers'
import { CUSTOM, customKeys, isSingle, type Target } from './targets'

/** `spare` is the custom field for what the column's own target has no room for. */
export type Column = { index: number; header: string; target: string; spare: string; spelling?: Spelling | undefined }

/** What was confirmed, as the job needs it. Of several columns for one field the first comes first. */
export type Plan = Omit<Confirmation, 'mapping' | 'date_order' | 'decimal_mark'> & {
  columns: Column[]
  ignored: string[]
}

const UNRANKED = 1000

/** A mapping overrides the suggestions for the headers that it names. */
export function planOf({ suggestions }: Analysis, confirmation: Partial<Confirmation>): Plan {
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
  const [spares, chosen] = [customKeys(headers), new Set(Object.values(mapping))]
  const targetOf = (header: string, suggested: Target, i: number): Target => {
    if (Object.hasOwn(mapping, header)) return mapping[header] ?? null
    return isSingle(suggested) && chosen.has(suggested) ? CUSTOM + spares[i] : suggested
  }
  const all = suggestions.map(({ header, field }, index) => ({
    index,
    header,
    target: targetOf(header, field, index),
    spare: spares[index] ?? '',
  }))
  const columns = all.filter((column): column is Column => column.target !== null).sort((a, b) => rankOf(a) - rankOf(b))
  if (!columns.some(({ target }) => target === 'email')) {
    const example = JSON.stringify({ mapping: { [headers[0] ?? 'Header']: 'email' } })
    throw invalid({
      path: 'mapping',
      ...advised(
        'no_email_column',
        'No column goes to email.',
        `If one holds addresses, upload without start=true and confirm with a mapping such as ${example}`,
      ),
    })
  }
  const custom = columns.map(({ target }) => target).filter((target) => target.startsWith(CUSTOM))
  const twice = custom.find((target, i) => custom.indexOf(target) < i)
  if (twice) throw invalid({ path: 'mapping', message: `Two columns go to ${twice}. Give each a key of its own` })
  return {
    constants,
    tags,
    on_duplicate,
    clear_blank,
    columns,
    ignored: all.filter(({ target }) => target === null).map(({ header }) => header),
  }
}

export function definedField({ fields }: Layout, target: string): Field | undefined {
  return fields.find(({ key }) => CUSTOM + key === target)
}

/** A full name or a second email comes last, since it only stands in for what is missing. */
function rankOf({ header, target }: Column): number {
  return target === 'name' || isSecondEmail(header) ? 2 * UNRANKED : (knownHeader(header)?.rank ?? UNRANKED)
}
