// Changes to cells. Each shows at once, is saved in its turn, and can be undone.
import type { Contact } from '#types/crm/contacts/schemas'
import { nameOf } from '../../contact-words'
import { count } from '../../words'
import { messageOf, Refusal } from '../api'
import { type Column, fromWords, inWords, isList } from './columns'
import type { Listing } from './listing'
import { report } from './messages'
import { type Change, fetchContact, isConflict, ownPart, saveCell } from './save'
import { inTurn, noteChange, type Step } from './undo'

const QUOTED_LENGTH = 60

export type CellChange = Change & { id: string }

/** Text is read as if it had been typed. Any other value is taken as it is. */
export type Entry = { contact: Contact; column: Column; typed: unknown }

const keyOf = (id: string, column: Column): string => `${id} ${column.id}`

export const valueIn = ({ contact, column, typed }: Entry): unknown =>
  typeof typed === 'string' ? fromWords(column, typed, contact) : (typed ?? null)

function describe(changes: CellChange[]): string {
  const [first] = changes
  if (!first || changes.length > 1) return `${count(changes.length, 'cell')} changed.`
  const before = inWords(first.column, first.from)
  return `${first.column.label} was ${before ? `“${before.slice(0, QUOTED_LENGTH)}”` : 'empty'}.`
}

/** Tells of `change` when a cell looks different, and of `saved` with the contact's id as the detail. */
export class Edits extends EventTarget {
  private readonly unsaved = new Map<string, CellChange>()
  private readonly refused = new Set<string>()

  constructor(private readonly listing: Listing) {
    super()
    addEventListener('beforeunload', (event) => this.unsaved.size > 0 && event.preventDefault())
  }

  shown(contact: Contact, column: Column): unknown {
    const change = this.unsaved.get(keyOf(contact.id, column))
    return (change ? change.to : column.read(contact)) ?? null
  }

  isRefused({ id }: Contact, column: Column): boolean {
    return this.refused.has(keyOf(id, column))
  }

  /** They are one step for Ctrl+Z. */
  async enter(entries: Entry[]): Promise<void> {
    const changes = entries.flatMap((entry): CellChange | [] => {
      const { contact, column, typed } = entry
      const from = this.shown(contact, column)
      const isSame =
        column.type === 'name' && typeof typed !== 'string'
          ? JSON.stringify(typed) === JSON.stringify(from)
          : inWords(column, typed) === inWords(column, from)
      return isSame || !column.update ? [] : { id: contact.id, column, from, to: valueIn(entry) }
    })
    if (changes.length === 0) return
    this.show(changes)
    await inTurn(async () => {
      const made = await this.save(changes)
      if (made.length > 0) noteChange(describe(made), this.stepBack(made))
    })
  }

  stepBack(made: CellChange[]): Step {
    return async () => {
      const changes = made.toReversed().map((change) => ({ ...change, from: change.to, to: change.from }))
      const undone = await this.save(changes)
      return {
        words: undone.length > 0 ? describe(undone) : 'no cell changed.',
        opposite: undone.length > 0 ? this.stepBack(undone) : undefined,
      }
    }
  }

  private show(changes: CellChange[]): void {
    for (const change of changes) this.unsaved.set(keyOf(change.id, change.column), change)
    this.dispatchEvent(new Event('change'))
  }

  /** Returns those that were saved. A value that is refused stays in the message, so that nothing typed is lost. */
  private async save(changes: CellChange[]): Promise<CellChange[]> {
    const [made, problems]: [CellChange[], string[]] = [[], []]
    for (const change of changes) {
      const key = keyOf(change.id, change.column)
      try {
        made.push(await this.saveOne(change))
        this.refused.delete(key)
      } catch (error) {
        this.refused.add(key)
        problems.push(await this.explain(change, error))
      }
      if (this.unsaved.get(key) === change) this.unsaved.delete(key)
      this.dispatchEvent(new Event('change'))
    }
    const [first = ''] = problems
    // The next cell that is saved must not wipe out why an earlier one was not.
    if (first || this.refused.size === 0)
      report(problems.length > 1 ? `${count(problems.length, 'cell')} were not changed. ${first}` : first)
    const group = this.listing.groupedBy?.field.replace(/^tag$/, 'tags')
    if (made.some(({ column }) => column.id.replace('custom_fields.', '') === group))
      await this.listing.load({ inPlace: true })
    return made
  }

  /** The server may spell a value its own way, and that is what an undo will find. */
  private async saveOne(change: CellChange): Promise<CellChange> {
    const { id, column } = change
    const before = (!isList(column) && this.listing.contacts.get(id)) || (await fetchContact(id))
    const saved = await saveCell(before, change)
    const to = isList(column) ? change.to : (column.read(saved) ?? null)
    const next = this.unsaved.get(keyOf(id, column))
    if (next && next !== change && next.from === change.to) next.from = to
    this.listing.put(saved)
    this.dispatchEvent(new CustomEvent('saved', { detail: id }))
    return { ...change, ...(isList(column) ? ownPart(change, before) : { to }) }
  }

  private async explain({ id, column, to }: CellChange, error: unknown): Promise<string> {
    if (isConflict(error))
      await fetchContact(id).then(
        (now) => this.listing.put(now),
        () => {},
      )
    const contact = this.listing.contacts.get(id)
    const reason = (error instanceof Refusal && error.issues[0]?.message) || messageOf(error)
    return `${column.label}${contact ? ` of ${nameOf(contact)}` : ''} was not changed to “${inWords(column, to)}”. ${reason}`
  }
}
