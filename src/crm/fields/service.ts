import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import type { Field } from '../../book/definitions'
import { requireNoObjection } from '../../book/feature'
import type { FieldsContent } from '../../book/layout'
import { fieldsDocument } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { requestSharedFields } from '../../directory/workspaces/repository'
import { only } from '../../platform/db/sql'
import { duplicate, invalid, notFound, TagbookError } from '../../platform/errors'
import { Cursors, type Page, type PageQuery } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { foldCase } from '../../platform/text/fold'
import { nextUpdate } from './changes'
import { recordEvent } from './events'
import { keyOfLabel } from './key-of-label'
import { MAX_FIELDS } from './limits'
import type { FieldDraft } from './schemas'
import { type FieldUpdate, type Fit, optionName, type SavedField } from './schemas'
import { fitValues, importedKeys } from './stored/fitting'
import type { Renames } from './stored/renaming'
import { finishRenaming, renamesIn, startRenaming } from './stored/renaming'
import { Rewriter } from './stored/rewriter'
import { limitTo } from './tags'
import { requireOptions } from './values'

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

/** Left with the last commit of a call that has an idempotency key. An earlier release left the id alone. */
type Note = { id: string; dropped: string[]; fit?: Fit }

export async function recoverField(scope: Scope, text: string): Promise<SavedField> {
  const { id, dropped, fit }: Note = text.startsWith('{') ? JSON.parse(text) : { id: text, dropped: [] }
  const field = await getField(scope, id)
  return { ...field, ...(fit ?? (await fitValues(new Rewriter(scope), field, { otherKeys: [], dropped }))) }
}

function noteForRepeat(scope: Scope, note: Note | undefined): void {
  scope.storage.noteForRepeat(note && JSON.stringify(note))
}

/** The stored values are seen to first, so that a call which is cut off has defined nothing, and can be repeated. */
export async function createField(scope: Scope, input: FieldDraft): Promise<SavedField> {
  const [{ type }, id, now] = [input, uuid(), isoTime(Date.now())]
  let fit: Fit | undefined
  const saved = await fieldsDocument.change(scope, async ({ fields, hidden, sharing }) => {
    const key = freeKey(input, fields, hidden)
    if (fields.length >= MAX_FIELDS)
      throw invalid({ path: '', message: `A workspace can define ${MAX_FIELDS} fields. Delete one first` })
    const { label = key, options = [], order = (fields.at(-1)?.order ?? 0) + 1, show_in_table = true } = input
    const { tag_ids, guards } = await limitTo(scope, input.tag_ids)
    const field = checked({
      id,
      key,
      label,
      type,
      options,
      order,
      show_in_table,
      tag_ids,
      is_shared: false,
      created_at: now,
      updated_at: now,
    })
    const otherKeys = importedKeys(field, { fields, hidden }, { byLabel: input.convert === true })
    fit ??= await fitValues(new Rewriter(scope), field, { ...input, otherKeys, dropped: [] })
    noteForRepeat(scope, { id, dropped: [], fit })
    return {
      content: { fields: [...fields, field].sort(byOrder), hidden: hidden.filter((each) => each !== key), sharing },
      alongside: [...guards, recordEvent(scope, 'field.created', [id], { key, type })],
    }
  })
  return { ...pick(saved.fields, id), ...only(fit ? [fit] : []) }
}

function freeKey({ key, label }: FieldDraft, fields: Field[], hidden: string[]): string {
  if (key !== undefined) {
    const known = fields.find((field) => field.key === key)
    if (known)
      throw duplicate(`This workspace already has the field "${key}". Update it, or choose another key.`, known.id)
    return key
  }
  if (label === undefined) throw invalid({ path: 'key', message: 'Give a key, or a label to make it from' })
  const known = fields.find((field) => foldCase(field.label) === foldCase(label))
  if (known)
    throw duplicate(`This workspace already has the field "${known.label}". Use it, or choose another name.`, known.id)
  return keyOfLabel(
    label,
    fields.map((field) => field.key),
    hidden,
  )
}

const EDITED = ['label', 'options', 'order', 'show_in_table', 'tag_ids'] as const

function requireOwn({ is_shared, label }: Field): void {
  if (!is_shared) return
  const message = `The operator has defined "${label}" for every workspace. Only its place in the order can be changed here.`
  throw new TagbookError('FORBIDDEN', { message, reason: 'shared_field' })
}

export async function updateField(scope: Scope, id: string, update: FieldUpdate): Promise<SavedField> {
  let dropped: string[] = []
  let unfinished: Renames | undefined
  const saved = await fieldsDocument.change(scope, async ({ fields, hidden, sharing }) => {
    const before = pick(fields, id)
    const { tag_ids, guards } = await limitTo(scope, update.tag_ids, before.tag_ids)
    const [after, renames] = [{ ...updated(before, update), tag_ids }, renamesIn(update.options, before)]
    const isRenaming = before.options.some((name) => renames.has(name))
    const changed = EDITED.filter((name) => JSON.stringify(after[name]) !== JSON.stringify(before[name]))
    const isRedefined = renames.size > 0 || changed.some((name) => name !== 'order')
    if (isRedefined) requireOwn(before)
    if (isRenaming || changed.length > 0) after.updated_at = nextUpdate(before)
    const layoutWith = (edited: Field): FieldsContent => ({
      fields: fields.map((field) => (field === before ? edited : field)).sort(byOrder),
      hidden,
      // Once its admins have changed a field that was the operator's, it stays theirs.
      sharing: sharing && {
        ...sharing,
        released_ids: sharing.released_ids.filter((each) => !isRedefined || each !== id),
      },
    })
    // The stored filters still have the old names, which they lose in the same commit.
    const proposed = { ...after, options: [...after.options, ...renames.keys()] }
    if (update.options) await requireNoObjection(scope, { layout: layoutWith(proposed) })
    const started = isRenaming ? await startRenaming(scope, after, renames) : undefined
    dropped = before.options.filter((name) => !proposed.options.includes(name))
    unfinished = renames.size > 0 && !started?.isDone ? renames : undefined
    noteForRepeat(scope, unfinished || update.convert ? undefined : { id, dropped })
    const event = recordEvent(scope, 'field.updated', [id], { key: before.key, changed })
    return { content: layoutWith(after), alongside: [...guards, ...(started?.statements ?? []), event] }
  })
  const [field, rewriter] = [pick(saved.fields, id), new Rewriter(scope)]
  if (unfinished) await finishRenaming(rewriter, field, unfinished)
  const otherKeys = update.convert ? importedKeys(field, saved, { byLabel: true }) : []
  return { ...field, ...(await fitValues(rewriter, field, { ...update, otherKeys, dropped })) }
}

function updated(before: Field, update: FieldUpdate): Field {
  const fixed = (['key', 'type'] as const).find((name) => (update[name] ?? before[name]) !== before[name])
  if (fixed)
    throw invalid({
      path: fixed,
      message: 'Cannot change. Delete the field, which keeps its values, and define another',
    })
  const { label = before.label, order = before.order, show_in_table = before.show_in_table } = update
  return checked({ ...before, label, options: update.options?.map(optionName) ?? before.options, order, show_in_table })
}

export async function deleteField(scope: Scope, id: string): Promise<void> {
  let isInTheWay = false
  await fieldsDocument.change(scope, async ({ fields, hidden, sharing }) => {
    const field = pick(fields, id)
    requireOwn(field)
    const { key, label } = field
    const content = { fields: fields.filter((other) => other !== field), hidden: [...hidden, key], sharing }
    await requireNoObjection(scope, { layout: content })
    isInTheWay = (sharing?.withheld.length ?? 0) > 0
    return { content, alongside: [recordEvent(scope, 'field.deleted', [id], { key, label })] }
  })
  if (isInTheWay) await requestSharedFields(scope)
}

function pick(fields: Field[], id: string): Field {
  const field = fields.find((each) => each.id === id)
  if (!field) throw notFound('field', id)
  return field
}

function checked(field: Field): Field {
  requireOptions(field)
  return field
}
