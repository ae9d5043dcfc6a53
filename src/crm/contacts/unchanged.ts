// Lets an update go through only where no one else has changed its fields since the caller read them.
import { type Issue, TagbookError } from '../../platform/errors'
import type { Contact, ContactUpdate } from './schemas'

export const CHANGED_MEANWHILE = 'changed_meanwhile'

const QUOTED_LENGTH = 100

type Values = { custom_fields?: Record<string, unknown> | null | undefined }

function byPath({ custom_fields, ...builtIn }: Values): Map<string, unknown> {
  const custom = Object.entries(custom_fields ?? {}).map(([key, value]) => [`custom_fields.${key}`, value] as const)
  return new Map([...Object.entries(builtIn), ...custom])
}

/** A form cannot tell the kinds of nothing apart, nor keep a list's order or a text's line endings. */
function comparable(value: unknown): string {
  const items = [value ?? []].flat().filter((item) => item !== '')
  const asText = (item: unknown): string =>
    typeof item === 'string' ? item.replace(/\r\n?/g, '\n') : JSON.stringify(item)
  return JSON.stringify(items.map(asText).sort())
}

/** A field that has the wanted value already is no conflict, so the update can be repeated. */
export function requireAsRead(contact: Contact, update: ContactUpdate): void {
  const [current, wanted] = [byPath(contact), byPath(update)]
  const issues = [...byPath(update.if_unchanged ?? {})].flatMap(([path, read]): Issue[] => {
    const now = comparable(current.get(path))
    if (now === comparable(read) || (wanted.has(path) && now === comparable(wanted.get(path)))) return []
    const quoted = JSON.parse(now).join(', ').slice(0, QUOTED_LENGTH).toWellFormed()
    return [{ path, message: `Someone else has ${quoted ? `changed this to “${quoted}”` : 'emptied this'}.` }]
  })
  if (issues.length === 0) return
  const message = `${issues.map(({ path }) => path).join(', ')} changed since you read it. Nothing was saved.`
  throw new TagbookError(
    'CONFLICT',
    { message, reason: CHANGED_MEANWHILE },
    { existing_id: contact.id, changed: issues },
  )
}
