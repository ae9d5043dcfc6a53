// A text box that offers the workspace's tags. What is typed only finds one: creating a tag is a choice of its own.
import { debounced, element } from './dom'
import { findTags, tagNamed } from './tags'

const OFFERED_TAGS = 8

export type Pick = { name: string; isNew: boolean }

let pickers = 0

export class TagPicker {
  private readonly list = element('div', { id: `tag-picks-${++pickers}`, className: 'suggestions', role: 'listbox' })
  private picks: Pick[] = []
  private active = -1
  /** The text that `picks` are for. */
  private offered: string | undefined

  constructor(
    private readonly input: HTMLInputElement,
    private readonly onPick: (pick: Pick) => void,
    private readonly mayCreate: () => boolean = () => true,
  ) {
    Object.assign(input, { role: 'combobox', ariaAutoComplete: 'list', autocomplete: 'off' })
    input.setAttribute('aria-controls', this.list.id)
    this.list.ariaLabel = 'Tags'
    input.after(this.list)
    this.close()
    const offerSoon = debounced(() => input.matches(':focus') && input.value !== this.offered && this.offer())
    input.addEventListener('input', offerSoon)
    input.addEventListener('click', offerSoon)
    input.addEventListener('blur', () => this.close())
    input.addEventListener('keydown', (event) => this.onKey(event))
    // The box keeps the focus.
    this.list.onmousedown = (event) => event.preventDefault()
  }

  async offer(): Promise<void> {
    const text = this.input.value
    const name = text.trim()
    const [same, found] = await Promise.all([name ? tagNamed(name) : undefined, findTags(name, OFFERED_TAGS)]).catch(
      () => [],
    )
    if (!found || text !== this.input.value || text === this.offered || !this.input.matches(':focus')) return
    const starts = (each: string): number => Number(each.toLowerCase().startsWith(name.toLowerCase()))
    const names = found.map((tag) => tag.name).sort((a, b) => starts(b) - starts(a))
    const known = [...new Set(same ? [same.name, ...names] : names)].map((each) => ({ name: each, isNew: false }))
    this.picks = name && !same && this.mayCreate() ? [...known, { name, isNew: true }] : known
    this.offered = text
    this.draw(name && known.length > 0 ? 0 : -1)
  }

  private onKey(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    const isTyped = this.input.value.trim() !== '' && (this.isOpen || this.input.value !== this.offered)
    const isChoosing = isTyped || this.active >= 0
    if (event.isComposing || !(step || (event.key === 'Enter' && isChoosing))) return
    event.preventDefault()
    event.stopPropagation()
    if (!step) void this.enter()
    else if (this.isOpen)
      this.draw(((this.active < 0 && step < 0 ? 0 : this.active) + step + this.picks.length) % this.picks.length)
    else void this.offer()
  }

  /** Where no tag fits, the first Enter only goes to "Create". */
  private async enter(): Promise<void> {
    if (this.input.value !== this.offered) await this.offer()
    const pick = this.picks[this.active]
    if (pick) this.choose(pick)
    else this.draw(0)
  }

  private choose(pick: Pick): void {
    this.input.value = pick.name
    this.close()
    this.offered = pick.name
    this.onPick(pick)
  }

  private get isOpen(): boolean {
    return this.picks.length > 0
  }

  private close(): void {
    this.picks = []
    this.offered = undefined
    this.draw(-1)
  }

  private draw(active: number): void {
    this.active = this.isOpen ? active : -1
    const options = this.picks.map((pick, i) =>
      element(
        'div',
        {
          id: `${this.list.id}-${i}`,
          role: 'option',
          ariaSelected: String(i === active),
          onclick: () => this.choose(pick),
        },
        pick.isNew ? `Create the tag “${pick.name}”` : pick.name,
      ),
    )
    this.list.replaceChildren(...options)
    this.list.hidden = !this.isOpen
    this.input.ariaExpanded = String(this.isOpen)
    this.input.setAttribute('aria-activedescendant', options[active]?.id ?? '')
  }
}

/** For the server's `TagField`, whose hidden neighbour says that creating was chosen. */
export function setUpTagFields(): void {
  for (const field of document.querySelectorAll<HTMLElement>('.tag-field')) {
    const [input, isNew] = ['[type=text]', '[name^=is_new]'].map((each) => field.querySelector<HTMLInputElement>(each))
    if (!input || !isNew) continue
    input.addEventListener('input', () => Object.assign(isNew, { value: '' }))
    const onPick = (pick: Pick): void => {
      isNew.value = String(pick.isNew)
      if (!field.closest('dialog')) input.form?.requestSubmit()
    }
    new TagPicker(input, onPick, () => input.form?.dataset.kind !== 'untag')
  }
}
