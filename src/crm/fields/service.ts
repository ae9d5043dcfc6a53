import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import type { Field } from '../../book/definitions'
import { requireNoObjection } from '../../book/feature'
import { fieldsDocument } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { duplicate, invalid, notFound } from '../../platform/errors'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { recordEvent } from './events'
import { MAX_FIELDS } from './limits'
import type { FieldUpdate, NewField } from './schemas'

type Placed = Pick<Field, 'order' | 'id'>

const cursors = new Cursors('fields', z.object({ order: z.int(), id: z.string() }))

const byOrder = (a: Placed, b: Placed): number => a.order - b.order || Number(a.id > b.id) - Number(a.id < b.id)

export async function listFields(scope: Scope, page: PageQuery): Promise<Page<Field>> {
  const [after, { fields }] = [cursors.read(page.cursor), await fieldsDocument.read(scope)]
  const rows = fields.filter((field) => !after || byOrder(field, after) > 0)
  return cursors.page(
    { rows, total: page.total ? fields.length : null },
    page.limit,
    ({ order, id }) => ({ order, id }),
    (field) => field,
  )
}

export async function getField(scope: Scope, id: string): Promise<Field> {
  return pick((await fieldsDocument.read(scope)).fields, id)
}

/** Values that contacts already have under the key stay as they are, and show again if they were hidden. */
export async function createField(scope: Scope, input: NewField): Promise<Field> {
  const [{ key, type }, id, now] = [input, uuid(), isoTime(Date.now())]
  scope.storage.noteForRepeat(id)
  const saved = await fieldsDocument.change(scope, ({ fields, hidden }) => {
    const known = fields.find((field) => field.key === key)
    if (known)
      throw duplicate(`This workspace already has the field "${key}". Update it, or choose another key.`, known.id)
    if (fields.length >= MAX_FIELDS)
      throw invalid({ path: '', message: `A workspace can define ${MAX_FIELDS} fields. Delete one first` })
    const { label = key, options = [], order = (fields.at(-1)?.order ?? 0) + 1, show_in_table = true } = input
    const field = checked({ id, key, label, type, options, order, show_in_table, created_at: now, updated_at: now })
    return {
      content: { fields: [...fields, field].sort(byOrder), hidden: hidden.filter((each) => each !== key) },
      alongside: [recordEvent(scope, 'field.created', [id], { key, type })],
    }
  })
  return pick(saved.fields, id)
}

export async function updateField(scope: Scope, id: string, update: FieldUpdate): Promise<Field> {
  const saved = await fieldsDocument.change(scope, async ({ fields, hidden }) => {
    const before = pick(fields, id)
    const fixed = (['key', 'type'] as const).find((name) => (update[name] ?? before[name]) !== before[name])
    if (fixed)
      throw invalid({
        path: fixed,
        message: 'Cannot change. Delete the field, which keeps its values, and define another',
      })
    const {
      label = before.label,
      options = before.options,
      order = before.order,
      show_in_table = before.show_in_table,
    } = update
    const after = checked({ ...before, label, options, order, show_in_table })
    if (JSON.stringify(after) !== JSON.stringify(before)) after.updated_at = isoTime(Date.now())
    const content = { fields: fields.map((field) => (field === before ? after : field)).sort(byOrder), hidden }
    if (update.options) await requireNoObjection(scope, { layout: content })
    return { content, alongside: [recordEvent(scope, 'field.updated', [id], { key: before.key })] }
  })
  return pick(saved.fields, id)
}

export async function deleteField(scope: Scope, id: string): Promise<void> {
  await fieldsDocument.change(scope, async ({ fields, hidden }) => {
    const { key } = pick(fields, id)
    const content = { fields: fields.filter((field) => field.id !== id), hidden: [...hidden, key] }
    await requireNoObjection(scope, { layout: content })
    return { content, alongside: [recordEvent(scope, 'field.deleted', [id], { key })] }
  })
}

function pick(fields: Field[], id: string): Field {
  const field = fields.find((each) => each.id === id)
  if (!field) throw notFound('field', id)
  return field
}

function checked(field: Field): Field {
  const needsOptions = field.type === 'select' || field.type === 'multi_select'
  if (needsOptions === field.options.length > 0) return field
  throw invalid({
    path: 'options',
    message: needsOptions ? 'Give at least one' : 'Only select and multi_select have options',
  })
}
