import { knownHeader, plainHeader } from '../../../transfer/mapping/headers'
import { count } from '../../words'
import { call } from '../api'
import { ask } from './ask'
import { type Column, NAME } from './columns'
import type { CellChange } from './edits'
import { type Found, lookUp } from './look-up'
import { report } from './messages'
import { isUntouched } from './new-row'
import { byAddress, readRow } from './pasted-row'
import { addressColumn, isAddress } from './pasted-text'
import type { Table } from './table'
import { inTurn, noteChange, type Step } from './undo'

// An undo asks for each new contact's timeline, and must stay within the rate limit.
const [ROWS_PER_CALL, MOST_UNDONE] = [1000, 500]

type Upserted = { created: number; updated: number; errors: { index: number; message: string }[] }

export async function pasteRows(table: Table, shown: Column[], pasted: string[][]): Promise<void> {
  const isNamed =
    (heading: string) =>
    (column: Column): boolean =>
      [column.label, column.id.replace('custom_fields.', '')].map(plainHeader).includes(plainHeader(heading)) ||
      column.id === knownHeader(heading)?.field
  const named = (pasted[0] ?? []).map((heading) => table.columns.filter(({ update }) => update).find(isNamed(heading)))
  const hasHeadings = named.some((column) => column?.id === 'email')
  const [columns, rows] = hasHeadings
    ? [named, pasted.slice(1)]
    : [withoutHeadings(table.columns, shown, pasted), pasted]
  const width = rows.reduce((most, row) => Math.max(most, row.findLastIndex((cell) => cell.trim()) + 1), 0)
  const places = Array.from({ length: width }, (_, i) => columns[i]?.label ?? 'left out')
  const canUndo = rows.length <= MOST_UNDONE
  const text = `Add or update ${count(rows.length, 'contact')}, by their email? The columns are: ${places.join(', ')}. For other columns, paste their headings too.${canUndo ? '' : ' So many rows cannot be undone.'}`
  const act = (): Promise<string> =>
    inTurn(async () => {
      const place = columns.findIndex((column) => column?.id === 'email')
      const addressIn = (row: string[]): string => row[place]?.trim().toLowerCase() ?? ''
      const addresses = canUndo ? rows.map(addressIn).filter(isAddress) : []
      const before = await lookUp(addresses)
      const [seen, current] = [byAddress(table.listing.contacts), byAddress(before)]
      const read = rows.map((row) => readRow(columns, row, seen.get(addressIn(row)), current.get(addressIn(row))))
      const [contacts, disputed] = [read.map(({ body }) => body), read.flatMap(({ disputed }) => disputed)]
      const { created, updated, errors } = await upsert(contacts)
      const after = await lookUp(addresses)
      const isWhole = canUndo && [...after.keys()].filter((id) => !before.has(id)).length === created
      await table.listing.load()
      table.changedMany()
      noteChange(
        `Added ${count(created)} and updated ${count(updated)}.`,
        isWhole ? stepBack(table, before, after) : undefined,
      )
      const problems = errors
        .slice(0, 5)
        .map(({ index, message }) => `Row ${index + 1 + Number(hasHeadings)}: ${message}.`)
      const failed = errors.length > 0 ? `${count(errors.length, 'row')} failed. ${problems.join(' ')} ` : ''
      const left = `Someone else has changed ${disputed.slice(0, 5).join(', ')}${disputed.length > 5 ? ' and more' : ''}, so that was left. Paste again to replace it.`
      report(failed + (disputed.length > 0 ? left : ''))
      return ''
    })
  await ask({ kind: 'paste', text, button: 'Paste', act })
}

async function upsert(contacts: object[]): Promise<Upserted> {
  const sum: Upserted = { created: 0, updated: 0, errors: [] }
  for (let start = 0; start < contacts.length; start += ROWS_PER_CALL) {
    const { created, updated, errors } = await call<Upserted>('POST', '/contacts/bulk', {
      contacts: contacts.slice(start, start + ROWS_PER_CALL),
    })
    sum.created += created
    sum.updated += updated
    sum.errors.push(...errors.map(({ index, message }) => ({ index: start + index, message })))
  }
  return sum
}

/** A contact that the paste has added is deleted again, unless someone has changed it since. */
function stepBack({ columns, edits, listing }: Table, before: Found, after: Found): Step {
  const changes = [...before.values()].flatMap((was) =>
    columns.flatMap((column): CellChange | [] => {
      const [from, to] = [was, after.get(was.id) ?? was].map((contact) => column.read(contact) ?? null)
      return column.update && column !== NAME && JSON.stringify(from) !== JSON.stringify(to)
        ? { id: was.id, column, from, to }
        : []
    }),
  )
  const added = [...after.values()].filter(({ id }) => !before.has(id))
  return async () => {
    const now = await lookUp(added.map(({ email }) => email))
    const ids: string[] = []
    for (const contact of added) if (await isUntouched(contact, now.get(contact.id))) ids.push(contact.id)
    if (ids.length > 0) await call('POST', '/contacts/bulk-delete', { ids })
    const { words } = await edits.stepBack(changes)()
    await listing.load()
    const kept = added.length > ids.length ? ` ${count(added.length - ids.length)} had changed since, and stay.` : ''
    return { words: `${count(ids.length, 'new contact')} deleted, ${words}${kept}` }
  }
}

/** The addresses go to Email wherever they are. Two cells before them are the names, and the rest fill the table's columns in order. */
function withoutHeadings(all: Column[], shown: Column[], rows: string[][]): (Column | undefined)[] {
  const [email, ...names] = ['email', 'first_name', 'last_name'].map((id) => all.find((column) => column.id === id))
  const place = addressColumn(rows)
  const rest = shown.filter((column) => column.update && ![NAME, email, ...names].includes(column))
  const others = [...(place === 1 ? [NAME] : names), ...rest]
  return [...Array.from({ length: place }, (_, i) => others[i]), email, ...others.slice(place)]
}
