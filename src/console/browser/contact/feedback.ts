// What the record says about a change: before the server has answered, and after.
import { element, find, icon } from '../dom'

const SHOWN_MS = 3_000

/** Shows what was sent in place of what was there, until the server's copy comes. */
export function showSent(part: HTMLElement, submitter: HTMLElement | null): void {
  const step = submitter?.closest('.stage-path > li')
  for (const each of step?.parentElement?.children ?? []) each.ariaCurrent = each === step ? 'step' : null
  if (!part.matches('.value')) return
  const control = find<HTMLInputElement>('form :is(input:not([type=hidden]), select, textarea)', part)
  const chosen = [...part.querySelectorAll(':checked')].map((each) => (each.closest('label') ?? each).textContent)
  const isChoice = control.matches('select, [type=checkbox]')
  find('.shown-value', part).textContent = isChoice
    ? (control.matches('select') ? chosen.slice(0, 1) : chosen).join(', ')
    : control.value
}

/** For a request that got no record back. */
export function showProblem(form: HTMLFormElement, words: string): void {
  form.querySelector('.unsent')?.remove()
  form.append(element('small', { className: 'error unsent', role: 'alert' }, `Not saved. ${words}`))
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

  saved(value: HTMLElement): void {
    const mark = element('small', { className: 'saved', ariaHidden: 'true' }, icon('check'), ' Saved')
    value.querySelector('.shown-value')?.after(mark)
    setTimeout(() => mark.remove(), SHOWN_MS)
    this.say(`${find('dt', value).textContent} saved.`, { isUnseen: true })
  }
}
