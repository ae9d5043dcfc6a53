// What a contact's fields become when others are merged into it.
import { realAddressesOf, withAddresses } from '../../book/addresses'
import type { ContactFields } from '../../book/contacts'
import type { Layout } from '../../book/definitions'
import type { ContactRow } from '../../book/tables'
import { fitsBytes } from '../../platform/text/bytes'
import { requireFewAddresses } from '../contacts/addresses'
import type { CustomFields } from '../contacts/custom-fields'
import { MAX_CUSTOM_FIELDS_BYTES } from '../contacts/limits'
import type { LostValue } from './schemas'

const TEXTS = ['first_name', 'last_name', 'phone', 'company', 'notes'] as const

export type Combined = { fields: ContactFields; stage: number; lost: LostValue[] }

const isEmpty = (value: unknown): boolean =>
  value === undefined || value === null || value === '' || JSON.stringify(value) === '[]'

/** The heir's values win. What it lacks comes from the first source that has it. */
export function combine(heir: ContactRow, sources: ContactRow[], layout: Layout): Combined {
  const addresses = [heir, ...sources].flatMap(realAddressesOf)
  requireFewAddresses(addresses)
  const is_unsubscribed = Math.max(...[heir, ...sources].map((contact) => contact.is_unsubscribed))
  const combined: Combined = {
    fields: { ...heir, ...withAddresses(heir.id, addresses), is_unsubscribed },
    stage: heir.stage,
    lost: [],
  }
  for (const source of sources) {
    const lose = (field: string, value: unknown): void =>
      void combined.lost.push({ contact_id: source.id, field, value })
    const { fields } = combined
    for (const name of TEXTS.filter((each) => !isEmpty(source[each]) && source[each] !== fields[each])) {
      if (isEmpty(fields[name])) fields[name] = source[name]
      else lose(name, source[name])
    }
    // Every contact starts in the first stage, so that one says nothing.
    const stage = layout.stages.slice(1).find(({ number }) => number === source.stage)
    if (stage && combined.stage === layout.stages[0]?.number) combined.stage = stage.number
    else if (stage && stage.number !== combined.stage) lose('stage', stage.name)
    fields.custom_fields = combineCustom(fields.custom_fields, source.custom_fields, layout, lose)
  }
  return combined
}

function combineCustom(
  own: string,
  other: string,
  { fields }: Layout,
  lose: (field: string, value: unknown) => void,
): string {
  const parse = (json: string): [string, unknown][] => Object.entries<CustomFields>(JSON.parse(json))
  let values = new Map(parse(own))
  const jsonOf = (each: Map<string, unknown>): string => JSON.stringify(Object.fromEntries(each))
  for (const [key, value] of parse(other)) {
    const held = values.get(key)
    if (JSON.stringify(value) === JSON.stringify(held) || (isEmpty(value) && held !== undefined)) continue
    const isList =
      fields.some((field) => field.key === key && field.type === 'multi_select') &&
      Array.isArray(held) &&
      Array.isArray(value)
    const wanted = isList ? [...new Set([...held, ...value])] : isEmpty(held) ? value : undefined
    const tried = wanted === undefined ? undefined : new Map(values).set(key, wanted)
    if (tried && fitsBytes(jsonOf(tried), MAX_CUSTOM_FIELDS_BYTES)) values = tried
    else lose(`custom_fields.${key}`, value)
  }
  return jsonOf(values)
}
