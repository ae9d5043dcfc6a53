// A text box that offers choices as one types. It is the part beneath every picker.
import { messageOf } from './api'
import { debounced, element } from './dom'

/** One that `isLastResort` is never chosen by a first Enter. */
export type Choice = { name: string; detail?: string; lead?: Node; isLastResort?: boolean }

type Setup<Each> = { label: string; find: (text: string) => Promise<Each[]>; onPick: (choice: Each) => void }

// Each script of a page has a copy of this module, so a counter would give an id twice.
const newId = (): string => `choices-${Math.random().toString(36).slice(2)}`

export class Combobox<Each extends Choice> {
  private readonly list = element('div', { id: newId(), className: 'suggestions', role: 'listbox' })
  private readonly note = element('small', { className: 'suggestions', role: 'status' })
  private choices: Each[] = []
  private active = -1
  /** The text that `choices` are for. */
  private offered: string | undefined

  constructor(
    private readonly input: HTMLInputElement,
    private readonly setup: Setup<Each>,
  ) {
    Object.assign(input, { role: 'combobox', ariaAutoComplete: 'list', autocomplete: 'off' })
    input.setAttribute('aria-controls', this.list.id)
    this.list.ariaLabel = setup.label
    input.after(this.list, this.note)
    this.close()
    const offerSoon = debounced(
      () => input === document.activeElement && input.value !== this.offered && this.offer(),
      120,
    )
    input.addEventListener('input', offerSoon)
    input.addEventListener('click', offerSoon)
    input.addEventListener('blur', () => this.close())
    input.addEventListener('keydown', (event) => this.onKey(event))
    // The box keeps the focus.
    this.list.onmousedown = (event) => event.preventDefault()
  }

  async offer(): Promise<void> {
    const text = this.input.value
    const found = await this.setup.find(text.trim()).catch(messageOf)
    if (text !== this.input.value || text === this.offered || this.input !== document.activeElement) return
    this.choices = typeof found === 'string' ? [] : found
    this.offered = typeof found === 'string' ? undefined : text
    this.draw(text.trim() && !this.choices[0]?.isLastResort ? 0 : -1)
    this.say(typeof found === 'string' ? found : this.isOpen ? '' : 'Nothing found.')
  }

  private onKey(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    const isTyped =
      this.input.value.trim() !== '' && (!this.note.hidden || this.isOpen || this.input.value !== this.offered)
    if (event.key === 'Escape') this.close()
    if (event.isComposing || !(step || (event.key === 'Enter' && (isTyped || this.active >= 0)))) return
    event.preventDefault()
    event.stopPropagation()
    const { length } = this.choices
    if (!step) void this.enter()
    else if (this.isOpen) this.draw(((this.active < 0 && step < 0 ? 0 : this.active) + step + length) % length)
    else void this.offer()
  }

  private async enter(): Promise<void> {
    if (this.input.value !== this.offered) await this.offer()
    const choice = this.choices[this.active]
    if (choice) this.choose(choice)
    else this.draw(0)
  }

  private choose(choice: Each): void {
    this.close()
    this.setup.onPick(choice)
    // A name that the pick has left in the box is no new search.
    if (this.input.value) this.offered = this.input.value
  }

  private get isOpen(): boolean {
    return this.choices.length > 0
  }

  private close(): void {
    this.choices = []
    this.offered = undefined
    this.draw(-1)
    this.say('')
  }

  private say(text: string): void {
    Object.assign(this.note, { textContent: text, hidden: !text })
  }

  private draw(active: number): void {
    this.active = this.isOpen ? active : -1
    const options = this.choices.map((choice, i) =>
      element(
        'div',
        {
          id: `${this.list.id}-${i}`,
          role: 'option',
          ariaSelected: String(i === active),
          onclick: () => this.choose(choice),
        },
        choice.lead ?? '',
        element('span', {}, choice.name),
        choice.detail ? element('small', {}, choice.detail) : '',
      ),
    )
    this.list.replaceChildren(...options)
    this.list.hidden = !this.isOpen
    this.input.ariaExpanded = String(this.isOpen)
    this.input.setAttribute('aria-activedescendant', options[active]?.id ?? '')
    options[active]?.scrollIntoView({ block: 'nearest' })
  }
}
