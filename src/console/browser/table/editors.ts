import type { ICellEditorComp, ICellEditorParams } from 'ag-grid-community'
import type { Contact } from '#types/crm/contacts/schemas'
import { element } from '../dom'
import { TagPicker } from '../tag-picker'

type Params<Value> = ICellEditorParams<unknown, Value> & { options?: string[] }

/** The character with which editing began, if any. */
const firstKey = ({ eventKey }: { eventKey: string | null }): string => (eventKey?.length === 1 ? eventKey : '')

/** Boxes to tick. Without options it is for tags: it has the contact's own, and a picker for more. */
export class ChoicesEditor implements ICellEditorComp {
  private readonly list = element('div')
  private readonly box = element('div', { className: 'choices-editor' }, this.list)
  private picker: TagPicker | undefined

  init(params: Params<string[]>): void {
    this.offer(params.value ?? [], params.options ?? [])
    if (params.options) return
    const label = 'Find or create a tag'
    const search = element('input', { type: 'text', ariaLabel: label, placeholder: label, value: firstKey(params) })
    this.box.prepend(search)
    this.picker = new TagPicker(search, ({ name }) => {
      this.offer([...this.ticked, name], [])
      params.stopEditing()
    })
  }

  getGui(): HTMLElement {
    return this.box
  }

  afterGuiAttached(): void {
    this.box.querySelector('input')?.focus()
    this.picker?.offer()
  }

  getValue(): string[] {
    return this.ticked
  }

  private get ticked(): string[] {
    return [...this.list.querySelectorAll('input')].filter(({ checked }) => checked).map(({ value }) => value)
  }

  private offer(ticked: string[], others: string[]): void {
    const choice = (name: string): Node =>
      element(
        'label',
        { className: 'choice' },
        element('input', { type: 'checkbox', value: name, checked: ticked.includes(name) }),
        name,
      )
    this.list.replaceChildren(...[...new Set([...ticked, ...others])].map(choice))
  }
}

/** The browser's own list, which suits a keyboard and a phone. */
export class SelectEditor implements ICellEditorComp {
  private readonly select = element('select', { className: 'cell-editor' })
  private isTyped = false

  init(params: Params<string>): void {
    const { value, options = [], colDef, stopEditing } = params
    const key = firstKey(params).toLowerCase()
    const chosen = (key && options.find((option) => option.toLowerCase().startsWith(key))) || value
    this.select.append(
      ...[...new Set([...options, value ?? ''])].map((option) => new Option(option, option, false, option === chosen)),
    )
    this.select.ariaLabel = colDef.headerName ?? ''
    this.isTyped = key !== ''
    if (!this.isTyped) this.select.onchange = () => stopEditing()
  }

  getGui(): HTMLElement {
    return this.select
  }

  afterGuiAttached(): void {
    this.select.focus()
    if (!this.isTyped && 'showPicker' in this.select) this.select.showPicker()
  }

  getValue(): string {
    return this.select.value
  }
}

/** A calendar, or text where editing began by typing: a calendar would lose the first key, and misread the rest. */
export class DateEditor implements ICellEditorComp {
  private readonly input = element('input', { className: 'cell-editor', placeholder: 'YYYY-MM-DD' })

  init(params: Params<string>): void {
    const value = firstKey(params) || (params.value ?? '')
    Object.assign(this.input, {
      type: /^(\d{4}-\d\d-\d\d)?$/.test(value) ? 'date' : 'text',
      value,
      ariaLabel: params.colDef.headerName,
    })
  }

  getGui(): HTMLElement {
    return this.input
  }

  afterGuiAttached(): void {
    this.input.focus()
  }

  /** Half a date reads as none, and would clear the cell. */
  isCancelAfterEnd(): boolean {
    return this.input.validity.badInput
  }

  getValue(): string {
    return this.input.value
  }
}

type Name = Pick<Contact, 'first_name' | 'last_name'>

/** Typing a whole name into the first box, as into any cell, takes its last word as the last name. */
export class NameEditor implements ICellEditorComp {
  private readonly first = element('input', {
    name: 'first_name',
    ariaLabel: 'First name',
    placeholder: 'First name',
    autocomplete: 'off',
  })
  private readonly last = element('input', {
    name: 'last_name',
    ariaLabel: 'Last name',
    placeholder: 'Last name',
    autocomplete: 'off',
  })
  private isTypedOver = false

  init(params: Params<Name>): void {
    this.isTypedOver = firstKey(params) !== ''
    this.first.value = firstKey(params) || (params.value?.first_name ?? '')
    this.last.value = this.isTypedOver ? '' : (params.value?.last_name ?? '')
  }

  getGui = (): HTMLElement => this.box

  private readonly box = element('div', { className: 'name-editor' }, this.first, this.last)

  afterGuiAttached(): void {
    this.first.focus()
  }

  getValue(): Name | string {
    const [first, last] = [this.first.value.trim(), this.last.value.trim()]
    return this.isTypedOver && !last ? first : { first_name: first || null, last_name: last || null }
  }
}
