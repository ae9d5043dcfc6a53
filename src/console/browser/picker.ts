// Brings ui/picker.tsx to life. As a custom element, it also works in markup that is fetched later.
import type { PickerSetup } from '#types/console/ui/picker'
import { Combobox } from './combobox'
import { element, find, icon } from './dom'
import { search } from './sources'

class ServerPicker extends HTMLElement {
  private isSetUp = false

  connectedCallback(): void {
    if (this.isSetUp) return
    this.isSetUp = true
    const { of, isMany, field, chosen: first }: PickerSetup = JSON.parse(this.dataset.setup ?? '')
    const input = find<HTMLInputElement>('[type=text]', this)
    let chosen = first

    const chipOf = ({ id, name }: PickerSetup['chosen'][number]): Node => {
      const onclick = (): void => set(chosen.filter((other) => other.id !== id))
      const remove = element('button', { type: 'button', ariaLabel: `Remove ${name}`, onclick }, icon('close'))
      return element(
        'span',
        { className: 'chip' },
        name,
        element('input', { type: 'hidden', name: field, value: id }),
        remove,
      )
    }
    const draw = (): void => find('.picked', this).replaceChildren(...chosen.map(chipOf))
    const set = (now: PickerSetup['chosen']): void => {
      chosen = now
      input.value = ''
      draw()
      input.focus()
      const told = this.querySelector('[type=hidden]') ?? this
      for (const type of ['input', 'change']) told.dispatchEvent(new Event(type, { bubbles: true }))
    }

    // What is typed here is a search, and no change to the form.
    for (const type of ['input', 'change']) input.addEventListener(type, (event) => event.stopPropagation())
    input.addEventListener('blur', () => Object.assign(input, { value: '' }))
    new Combobox(input, {
      label: `Matching ${of}`,
      find: async (text) => (await search(of, text)).filter(({ id }) => !chosen.some((each) => each.id === id)),
      onPick: ({ id, name }) => set([...(isMany ? chosen : []), { id, name }]),
    })
    draw()
  }
}

customElements.define('server-picker', ServerPicker)
