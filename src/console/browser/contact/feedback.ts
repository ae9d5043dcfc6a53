// What the record says about a change: before the server has answered, and after.
import { element, find, icon } from '../dom'
import { CONTROL } from './editors'

const SHOWN_MS = 3_000

function markStep(path: Element, current: Element | null): void {
  for (const step of path.children) step.ariaCurrent = step === current ? 'step' : null
}

function wordsIn(value: HTMLElement): string {
  const control = find<HTMLInputElement | HTMLSelectElement>(CONTROL, value)
  if (control instanceof HTMLSelectElement) return control.selectedOptions[0]?.text ?? ''
  if (control.type !== 'checkbox') return control.value
  return [...value.querySelectorAll<HTMLInputElement>(':checked')].map((box) => box.value).join(', ')
}

/** Shows what was sent in place of what was there, until the server's copy comes. Returns what takes that back. */
export function showSent(part: HTMLElement, submitter: HTMLElement | null): () => void {
  const [path, shown] = [submitter?.closest('.stage-path'), part.querySelector('.shown-value')]
  const [step, nodes] = [part.querySelector('[aria-current=step]'), [...(shown?.childNodes ?? [])]]
  if (path) markStep(path, submitter?.parentElement ?? null)
  shown?.replaceChildren(wordsIn(part))
  return () => {
    if (path) markStep(path, step)
    shown?.replaceChildren(...nodes)
  }
}

export class Notices {
  private readonly line = element('p', { className: 'record-notice', role: 'status' })
  private timer: ReturnType<typeof setTimeout> | undefined

  constructor(record: HTMLElement) {
    record.append(this.line)
    this.line.onclick = () => this.line.replaceChildren()
  }

  /** At the foot of the screen. One that `stays` does so until the next, or a click. */
  say(words: string, { stays = false, isUnseen = false } = {}): void {
    clearTimeout(this.timer)
    this.line.classList.toggle('unseen', isUnseen)
    this.line.textContent = words
    if (!stays) this.timer = setTimeout(() => this.line.replaceChildren(), SHOWN_MS)
  }

  /** For a problem that the server has not drawn into the form. */
  blame(form: HTMLFormElement, words: string): void {
    form.querySelector('.unsent')?.remove()
    if (form.checkVisibility()) form.append(element('small', { className: 'error unsent', role: 'alert' }, words))
    else this.say(words, { stays: true })
  }

  saved(value: HTMLElement): void {
    const mark = element('small', { className: 'saved', ariaHidden: 'true' }, icon('check'), ' Saved')
    value.querySelector('.shown-value')?.after(mark)
    setTimeout(() => mark.remove(), SHOWN_MS)
    this.say(`${find('dt', value).textContent} saved.`, { isUnseen: true })
  }
}
