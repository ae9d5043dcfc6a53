// Brings one workspace in line with the operator's fields. It changes definitions only, and never a stored value.

import { v7 as uuid } from 'uuid'
import type { Field } from '../../../book/definitions'
import { requireNoObjection } from '../../../book/feature'
import type { FieldsContent } from '../../../book/layout'
import { fieldsDocument } from '../../../book/layout'
import type { Scope } from '../../../book/scope'
import type { Statement } from '../../../platform/db/sql'
import { isFinal } from '../../../platform/errors'
import { MAX_DOCUMENT_BYTES } from '../../../platform/limits'
import { isoTime } from '../../../platform/schemas'
import { fitsBytes } from '../../../platform/text/bytes'
import { touched } from '../changes'
import { recordEvent } from '../events'
import { MAX_FIELDS, SHARING_RECORD_BYTES } from '../limits'
import { findHeldKeys, tallyValues } from '../stored/repository'
import { filtersNaming, optionsInUse } from './use'

export type SharedField = Pick<Field, 'key' | 'label' | 'type' | 'options' | 'show_in_table'>

export type SharedFields = { revision: number; fields: SharedField[] }

/** Returns the keys of the operator's fields that this workspace does not get. */
export async function adoptSharedFields(scope: Scope, shared: SharedFields): Promise<string[]> {
  const saved = await fieldsDocument.change(scope, async (before) => {
    // A runner with an older list has been overtaken.
    if ((before.sharing?.revision ?? 0) > shared.revision) return { content: before, alongside: [] }
    const content = await reconciled(scope, before, shared, { mayDrop: true })
    const isSafe = await isUnopposed(scope, before, content)
    const after = isSafe ? content : await reconciled(scope, before, shared, { mayDrop: false })
    return { content: after, alongside: eventsBetween(scope, before.fields, after.fields) }
  })
  return saved.sharing?.withheld ?? []
}

async function reconciled(
  scope: Scope,
  before: FieldsContent,
  { revision, fields: wanted }: SharedFields,
  { mayDrop }: { mayDrop: boolean },
): Promise<FieldsContent> {
  const released = new Set(before.sharing?.released_ids)
  const sourceOf = (field: Field): SharedField | undefined =>
    field.is_shared || released.has(field.id)
      ? wanted.find(({ key, type }) => key === field.key && type === field.type)
      : undefined
  const ended = before.fields.filter((field) => field.is_shared && !sourceOf(field))
  const missing = wanted.filter(({ key }) => !before.fields.some((field) => field.key === key && sourceOf(field)))
  const held = await findHeldKeys(
    scope,
    [...ended, ...missing].map(({ key }) => key),
  )

  const fields: Field[] = []
  for (const field of before.fields) {
    const source = sourceOf(field)
    if (source) {
      const lost = field.options.filter((option) => !source.options.includes(option))
      const options = [...source.options, ...(mayDrop ? await optionsInUse(scope, field, lost) : lost)]
      fields.push(touched(field, { ...source, options, tag_ids: [], is_shared: true }))
    } else if (!field.is_shared) fields.push(field)
    else if (!mayDrop || held.has(field.key) || (await filtersNaming(scope, field.key)).length > 0) {
      fields.push(touched(field, { is_shared: false }))
      released.add(field.id)
    }
  }

  const withheld: string[] = []
  for (const source of missing) {
    const field = newField(source, fields)
    // Values that were hidden would come back, and those of another type would be read as something they are not.
    const isInTheWay =
      fields.some(({ key }) => key === field.key) ||
      !hasRoom([...fields, field], before.hidden) ||
      (held.has(field.key) &&
        (before.hidden.includes(field.key) || (await tallyValues(scope, field, [], [])).unfit > 0))
    if (isInTheWay) withheld.push(field.key)
    else fields.push(field)
  }

  const released_ids = fields.filter(({ id, is_shared }) => !is_shared && released.has(id)).map(({ id }) => id)
  const hidden = before.hidden.filter((key) => !fields.some((field) => field.key === key))
  return { fields, hidden, sharing: { revision, released_ids, withheld } }
}

function newField(source: SharedField, others: Field[]): Field {
  const [now, order] = [isoTime(Date.now()), (others.at(-1)?.order ?? 0) + 1]
  return { id: uuid(), ...source, order, tag_ids: [], is_shared: true, created_at: now, updated_at: now }
}

function hasRoom(fields: Field[], hidden: string[]): boolean {
  const json = JSON.stringify([fields, hidden])
  return fields.length <= MAX_FIELDS && fitsBytes(json, MAX_DOCUMENT_BYTES - SHARING_RECORD_BYTES)
}

/** A campaign that is scheduled may need a field or an option that no contact has. */
async function isUnopposed(scope: Scope, before: FieldsContent, after: FieldsContent): Promise<boolean> {
  const isKept = ({ id, options }: Field): boolean =>
    after.fields.some((field) => field.id === id && options.every((option) => field.options.includes(option)))
  if (before.fields.every(isKept)) return true
  try {
    await requireNoObjection(scope, { layout: after })
    return true
  } catch (error) {
    if (isFinal(error)) return false
    throw error
  }
}

function eventsBetween(scope: Scope, before: Field[], after: Field[]): Statement[] {
  const isAmong = (fields: Field[], { id }: Field): boolean => fields.some((field) => field.id === id)
  const deleted = before.filter((field) => !isAmong(after, field))
  return [
    ...deleted.map(({ id, key, label }) => recordEvent(scope, 'field.deleted', [id], { key, label })),
    ...after
      .filter((field) => !before.includes(field))
      .map((field) =>
        isAmong(before, field)
          ? recordEvent(scope, 'field.updated', [field.id], { key: field.key })
          : recordEvent(scope, 'field.created', [field.id], { key: field.key, type: field.type }),
      ),
  ]
}
