// Brings pages/contact to life, on its own page and in the panel. Its forms are sent one after another, and each answer
// is a new copy of the record.
import '../mail/editor'
import '../mail/preview'
import { DRAWN } from '../../form-values'
import { BASE } from '../api'
import { showDialog } from '../dialogs'
import { enliven } from './controls'
import { Editors } from './editors'
import { Notices, showSent } from './feedback'
import { type Copy, fetchPart } from './pages'
import { finderOf, Parts, partOf } from './parts'

export const RECORD = 'contact-record'

type Setup = {
  /** The timeline's filter and page. */
  query?: string
  onDrawn?: (page: Document, query: string) => void
  onChanged?: () => void
  /** Without this, deleting the contact leaves the page as any form does. */
  onDeleted?: () => void
}

const drawnFields = (within: Element | null): HTMLInputElement[] => [
  ...(within?.querySelectorAll<HTMLInputElement>(`[name^="${DRAWN}"]`) ?? []),
]

export class ContactRecord {
  private readonly ended = new AbortController()
  private readonly parts: Parts
  private readonly editors: Editors
  private readonly notices: Notices
  /** How many of each part's requests are unanswered. */
  private readonly waiting = new Map<HTMLElement, number>()
  private queue: Promise<void> = Promise.resolve()
  private query: string
  private isLeaving = false

  constructor(
    readonly element: HTMLElement,
    private readonly setup: Setup,
  ) {
    const { signal } = this.ended
    element.tabIndex = -1
    this.query = setup.query ?? ''
    this.parts = new Parts(element, { isHeld: (part) => this.isHeld(part), enliven })
    this.editors = new Editors(element, signal)
    this.notices = new Notices(element)
    element.addEventListener('submit', (event) => this.onSubmit(event))
    element.addEventListener('reset', ({ target }) => this.onCancel(target))
    element.addEventListener('change', ({ target }) => {
      if (target instanceof HTMLSelectElement && target.closest('.timeline-filter')) target.form?.requestSubmit()
    })
    addEventListener('click', (event) => this.onLink(event), { signal })
    addEventListener('beforeunload', (event) => this.hasUnsaved && !this.isLeaving && event.preventDefault(), {
      signal,
    })
  }

  /** Shows the contact as it is now, but for what is being edited. */
  reload(query?: string): void {
    this.enqueue(async () => {
      const fetched = await fetchPart(this.element.dataset.path + (query ?? this.query), RECORD)
      if (fetched.part) this.draw(fetched)
      else this.notices.say(fetched.problem, { stays: true })
    })
  }

  /** Saves the open value and waits for that. Anything that would still be lost is asked about. */
  async mayLeave(): Promise<boolean> {
    this.editors.leaveAll()
    while (this.waiting.size > 0) await this.queue
    return !this.hasUnsaved || confirm('Something that you typed for this contact is not saved. Go on without it?')
  }

  end(): void {
    this.ended.abort()
  }

  private get hasUnsaved(): boolean {
    const draft = this.element.querySelector<HTMLTextAreaElement>('.log textarea')?.value.trim()
    return this.waiting.size > 0 || this.editors.hasUnsaved || Boolean(draft)
  }

  private isHeld(part: HTMLElement): boolean {
    return this.waiting.has(part) || 'open' in part.dataset || part.querySelector('dialog[open]') !== null
  }

  private enqueue(work: () => Promise<void>): void {
    this.queue = this.queue.then(work).catch(reportError)
  }

  private draw({ part, page, response }: Copy): void {
    this.query = new URL(response.url).search
    this.parts.update(part)
    this.setup.onDrawn?.(page, this.query)
  }

  private onLink(event: MouseEvent): void {
    const link = event.target instanceof Element ? event.target.closest('a') : null
    if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey) return
    const href = link.getAttribute('href') ?? ''
    if (href.startsWith('?') && this.element.contains(link)) {
      event.preventDefault()
      this.reload(href)
      this.enqueue(async () => this.element.querySelector<HTMLElement>('.timeline-filter select')?.focus())
    } else if (this.hasUnsaved && href.startsWith('/') && !link.matches('[download], [target]')) {
      event.preventDefault()
      void this.mayLeave().then((may) => {
        this.isLeaving = may
        if (may) location.assign(link.href)
      })
    }
  }

  private onCancel(form: EventTarget | null): void {
    const part = form instanceof HTMLFormElement ? partOf(form) : null
    if (!part) return
    const isStale = part.querySelector('.error') !== null
    if (part.matches('.value')) this.editors.close(part)
    if (isStale) this.parts.outdate(part)
    if (isStale || this.parts.isBehind(part)) this.reload()
  }

  private onSubmit(event: SubmitEvent): void {
    const form = event.target
    const part = form instanceof HTMLFormElement ? partOf(form) : null
    if (!(form instanceof HTMLFormElement) || !part) return
    this.isLeaving = 'ends' in part.dataset && !this.setup.onDeleted
    if (this.isLeaving) return
    event.preventDefault()
    const values = new URLSearchParams(
      [...new FormData(form, event.submitter)].map(([name, value]) => [name, String(value)]),
    )
    const isValue = part.matches('.value')
    if (form.getAttribute('method') !== 'post') this.reload(values.get('type') ? `?${values}` : '')
    // A double click would log or send twice.
    else if (isValue || 'repeats' in form.dataset || !this.waiting.has(part)) {
      const takeBack = showSent(part, event.submitter)
      if (isValue) this.editors.close(part)
      else delete part.dataset.open
      this.count(part, 1)
      this.enqueue(() => this.send(part, form, values, takeBack))
    }
  }

  private count(part: HTMLElement, step: 1 | -1): void {
    const now = (this.waiting.get(part) ?? 0) + step
    if (now > 0) this.waiting.set(part, now)
    else this.waiting.delete(part)
    part.ariaBusy = now > 0 ? 'true' : null
    // The answer clears the form, and with it anything that was typed meanwhile.
    for (const text of part.querySelectorAll<HTMLTextAreaElement>('.log textarea')) text.readOnly = now > 0
  }

  private async send(
    part: HTMLElement,
    form: HTMLFormElement,
    values: URLSearchParams,
    takeBack: () => void,
  ): Promise<void> {
    // These are read now, since an earlier save of this form may have changed them.
    for (const { name, value } of drawnFields(form)) values.set(name, value)
    const fetched = await fetchPart(this.element.dataset.path + this.query, RECORD, values)
    this.count(part, -1)
    if (fetched.part && fetched.response.ok) return this.onSaved(part, form, fetched)
    takeBack()
    if (fetched.part) this.onRefused(part, form, fetched)
    else if (fetched.led === `${BASE}/contacts`) {
      form.closest('dialog')?.close()
      this.setup.onDeleted?.()
    } else this.keep(part, form, `This may not be saved. ${fetched.problem}`)
  }

  /** Leaves a form as it was sent, with the problem under it. */
  private keep(part: HTMLElement, form: HTMLFormElement, problem: string): void {
    if (part.matches('.value')) this.editors.refuse(part)
    this.notices.blame(form, problem)
  }

  private onSaved(part: HTMLElement, form: HTMLFormElement, fetched: Copy): void {
    const findIn = finderOf(part)
    const fresh = drawnFields(findIn(fetched.part))
    for (const field of drawnFields(form))
      field.value = fresh.find(({ name }) => name === field.name)?.value ?? field.value
    form.closest('dialog')?.close()
    // The next tag may be half typed already.
    if (!part.matches('.add-tag') || part.querySelector('.error')) this.parts.outdate(part)
    this.draw(fetched)
    const now = findIn(this.element)
    const notice = fetched.page.querySelector('.notice')?.textContent ?? 'Saved.'
    if (now?.matches('.value')) this.notices.saved(now)
    else this.notices.say(notice, { stays: !fetched.response.redirected })
    this.setup.onChanged?.()
  }

  private onRefused(part: HTMLElement, form: HTMLFormElement, fetched: Copy): void {
    // A later change of the same thing is on its way, and has the last word.
    if (this.waiting.has(part)) return
    const findIn = finderOf(part)
    const problem = fetched.page.querySelector('.problem[role=alert]')?.textContent ?? 'That did not work.'
    // The value is being edited again, or the server has drawn no form for it because its field or entry is gone.
    if ('open' in part.dataset || !findIn(fetched.part)?.querySelector('.error, .problem')) {
      this.keep(part, form, problem)
      return
    }
    const isTypingElsewhere =
      document.activeElement?.matches('input, textarea, select') && !part.contains(document.activeElement)
    form.closest('dialog')?.close()
    this.parts.outdate(part)
    this.draw(fetched)
    const now = findIn(this.element)
    if (now?.matches('.value')) this.editors.refuse(now)
    // The next copy has an empty form.
    if (now?.matches('.log')) now.dataset.open = ''
    const refused = now?.querySelector<HTMLDialogElement>('dialog[data-refused]')
    if (refused) showDialog(refused)
    else if (isTypingElsewhere) this.notices.say(problem, { stays: true })
    else now?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus()
  }
}
