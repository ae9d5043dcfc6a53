// Opens and closes the form of a value where it stands. Enter or leaving saves, and Escape cancels.
import { DRAWN } from '../../form-values'
import { find } from '../dom'

export const CONTROL = 'form :is(input:not([type=hidden]), select, textarea)'

const typedIn = (form: HTMLFormElement): string =>
  JSON.stringify([...new FormData(form)].filter(([name]) => !name.startsWith(DRAWN)))

const formOf = (value: Element): HTMLFormElement => find<HTMLFormElement>('form', value)

const openAround = (target: EventTarget | null): HTMLElement | null =>
  target instanceof Element ? target.closest<HTMLElement>('.value[data-open]') : null

export class Editors {
  /** What each form held when it was opened. One that the server has opened, to refuse it, is not here. */
  private readonly opened = new WeakMap<Element, string>()
  private isPressed = false
  private isBrowsingOptions = false

  constructor(
    private readonly record: HTMLElement,
    signal: AbortSignal,
  ) {
    record.addEventListener('click', (event) => this.onClick(event))
    record.addEventListener('keydown', (event) => this.onKey(event))
    record.addEventListener('change', ({ target }) => this.onChoice(target))
    record.addEventListener('input', ({ target }) => openAround(target)?.removeAttribute('data-refused'))
    record.addEventListener('focusout', () => this.leaveSoon())
    // Closing a form moves what is under it, so that waits until a click has landed.
    for (const type of ['pointerdown', 'pointerup', 'pointercancel']) {
      const onPointer = ({ target }: Event): void => {
        // A list of options swallows the release.
        this.isPressed = type === 'pointerdown' && !(target instanceof HTMLSelectElement)
        this.leaveSoon()
      }
      addEventListener(type, onPointer, { capture: true, signal })
    }
  }

  get hasUnsaved(): boolean {
    return this.openValues().some((value) => this.isChanged(value))
  }

  open(value: HTMLElement): void {
    if (!('open' in value.dataset)) this.opened.set(value, typedIn(formOf(value)))
    value.dataset.open = ''
    // A click on a hint, or in Safari on a box, is then no leaving.
    formOf(value).tabIndex = -1
    const control = find(CONTROL, value)
    control.focus()
    if (control instanceof HTMLInputElement && control.type === 'text') control.select()
    if (control instanceof HTMLTextAreaElement) control.selectionStart = control.value.length
  }

  close(value: HTMLElement): void {
    const hadFocus = value.contains(document.activeElement)
    for (const state of ['open', 'conflict', 'refused']) delete value.dataset[state]
    if (hadFocus) find('.change', value).focus()
  }

  /** Keeps a form open with what it holds, and does not send that again merely because the focus leaves. */
  refuse(value: HTMLElement): void {
    Object.assign(value.dataset, { open: '', refused: '' })
    this.opened.delete(value)
  }

  isChanged(value: HTMLElement): boolean {
    const form = formOf(value)
    return (
      this.opened.get(value) !== typedIn(form) ||
      [...form.querySelectorAll('input')].some((input) => input.validity.badInput)
    )
  }

  /** Saves what leaving saves. */
  leaveAll(): void {
    for (const value of this.openValues()) this.leave(value)
  }

  private openValues(): HTMLElement[] {
    return [...this.record.querySelectorAll<HTMLElement>('.value[data-open]')]
  }

  private leave(value: HTMLElement): void {
    if (!this.isChanged(value)) formOf(value).reset()
    else if (!value.matches('[data-asks], [data-refused]')) formOf(value).requestSubmit()
  }

  /** A look at another window leaves the focus where it is, and so saves nothing. */
  private leaveSoon(): void {
    setTimeout(() => {
      if (this.isPressed) return
      for (const value of this.openValues()) if (!value.contains(document.activeElement)) this.leave(value)
    })
  }

  private onClick({ target, detail }: MouseEvent): void {
    if (!(target instanceof Element) || target.closest('a')) return
    const named = target.closest<HTMLElement>('[data-opens]')?.dataset.opens
    const value = named
      ? this.record.querySelector<HTMLElement>(`.value[data-part="${CSS.escape(named)}"]`)
      : target.closest('.shown')?.closest<HTMLElement>('.value')
    const isCopying = !target.closest('button') && getSelection()?.isCollapsed === false
    if (!value?.querySelector('form') || isCopying) return
    this.open(value)
    if (detail > 0 && !('asks' in value.dataset)) value.querySelector('select')?.showPicker?.()
  }

  private onKey(event: KeyboardEvent): void {
    const { target, key } = event
    const value = openAround(target)
    if (!value || event.isComposing) return
    // On a closed list, each arrow or letter counts as a choice.
    this.isBrowsingOptions = true
    setTimeout(() => Object.assign(this, { isBrowsingOptions: false }))
    const isNewLine = target instanceof HTMLTextAreaElement && !event.ctrlKey && !event.metaKey
    const saves = key === 'Enter' && !isNewLine && !(target instanceof HTMLButtonElement)
    if (!saves && key !== 'Escape') return
    event.preventDefault()
    event.stopPropagation()
    if (saves && this.isChanged(value)) formOf(value).requestSubmit()
    else formOf(value).reset()
  }

  private onChoice(target: EventTarget | null): void {
    const value = openAround(target)
    if (value && target instanceof HTMLSelectElement && !this.isBrowsingOptions && !('asks' in value.dataset))
      formOf(value).requestSubmit()
  }
}
