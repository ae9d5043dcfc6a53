import { keyOfLabel } from '../../crm/fields/key-of-label'
import type { SharedField } from '../../crm/fields/shared/adopt'
import { requireOptions } from '../../crm/fields/values'
import { retryOnRace } from '../../platform/db/retry'
import type { Storage } from '../../platform/db/storage'
import { invalid } from '../../platform/errors'
import { fitsBytes } from '../../platform/text/bytes'
import { foldCase } from '../../platform/text/fold'
import { MAX_SHARED_FIELDS, MAX_SHARED_FIELDS_BYTES } from './limits'
import { findShared, findState, saveShared } from './repository'
import type { NewSharedField, SharedFieldList } from './schemas'
import { spreadSharedFields } from './spread'

export async function getSharedFields({ directory }: Storage): Promise<SharedFieldList> {
  const { shared, pending, withheld } = await findState(directory)
  const fields = shared.fields.map((field) => {
    const { count = 0, ids = '[]' } = withheld.find(({ key }) => key === field.key) ?? {}
    return { ...field, withheld_count: count, withheld_from: JSON.parse(ids) }
  })
  return { fields, pending_workspaces: pending }
}

/** `edit` gives the new list, and runs again where another request gets in between. */
export async function changeSharedFields(
  storage: Storage,
  edit: (current: SharedField[]) => NewSharedField[],
): Promise<SharedFieldList> {
  await retryOnRace(async () => {
    const before = await findShared(storage.directory)
    const fields = completed(edit(before.fields), before.fields)
    if (JSON.stringify(fields) === JSON.stringify(before.fields)) return
    // From the clock, so that it is ahead of every book's even after Time Travel has taken the directory back.
    await saveShared(storage.directory, before, { fields, revision: Math.max(Date.now(), before.revision + 1) })
  })
  await spreadSharedFields(storage)
  return getSharedFields(storage)
}

function completed(given: NewSharedField[], before: SharedField[]): SharedField[] {
  const fields: SharedField[] = []
  for (const [i, { type, options = [], show_in_table = true, ...names }] of given.entries()) {
    const refuse = (part: string, message: string): never => {
      throw invalid({ path: `fields.${i}.${part}`, message })
    }
    const label = names.label ?? names.key ?? refuse('key', 'Give a key, or a label to make it from')
    const taken = [...fields, ...given].flatMap(({ key }) => key ?? [])
    const key = names.key ?? before.find((field) => field.label === label)?.key ?? keyOfLabel(label, taken)
    if (fields.some((field) => foldCase(field.label) === foldCase(label)))
      refuse('label', 'Another field has this name')
    if (fields.some((field) => field.key === key)) refuse('key', 'Another field has this key')
    if (before.some((field) => field.key === key && field.type !== type))
      refuse('type', 'Cannot change. Define another field, under another key')
    requireOptions({ type, options }, `fields.${i}.options`)
    fields.push({ key, label, type, options, show_in_table })
  }
  if (fields.length <= MAX_SHARED_FIELDS && fitsBytes(JSON.stringify(fields), MAX_SHARED_FIELDS_BYTES)) return fields
  throw invalid({
    path: 'fields',
    message: `There can be ${MAX_SHARED_FIELDS}, of ${MAX_SHARED_FIELDS_BYTES} bytes in all`,
  })
}
