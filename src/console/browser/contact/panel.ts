// A contact's record beside the table. The table's URL names it as `contact`.
import { BASE } from '../api'
import { element, type IconName, icon } from '../dom'
import { fetchPart } from './pages'
import { setUpQuickAdd } from './quick-add'
import { ContactRecord, RECORD } from './record'

/** What the panel asks of the table, and tells it. */
export type Rows = {
  neighbour(id: string, step: 1 | -1): Promise<string | undefined>
  changed(id: string): void
  deleted(id: string): void
  /** The panel shows this one now, or has closed. */
  shown(id: string | undefined): void
}

const PARAMETER = 'contact'

const STEPS: Record<string, 1 | -1> = { j: 1, k: -1 }

function idInUrl(): string | undefined {
  return /^[0-9a-f-]{36}$/i.exec(new URLSearchParams(location.search).get(PARAMETER) ?? '')?.[0].toLowerCase()
}

function urlWith(id: string | undefined): string {
  const url = new URL(location.href)
  if (id) url.searchParams.set(PARAMETER, id)
  else url.searchParams.delete(PARAMETER)
  return url.href
}

function tool(name: IconName, label: string, key: string, onclick: () => void): HTMLButtonElement {
  const words = { ariaLabel: label, title: `${label} (${key})`, ariaKeyShortcuts: key }
  return element('button', { type: 'button', ...words, onclick }, icon(name))
}

export class ContactPanel {
  private readonly previous = tool('up', 'Previous contact', 'K', () => this.step(-1))
  private readonly next = tool('down', 'Next contact', 'J', () => this.step(1))
  private readonly link = element('a', { className: 'button' }, icon('expand'), 'Full page')
  private readonly body = element('div', { className: 'panel-body' })
  private readonly announcer = element('span', { className: 'unseen', role: 'status' })
  private readonly aside = element(
    'aside',
    { className: 'contact-panel', ariaLabel: 'Contact', tabIndex: -1, hidden: true },
    element(
      'div',
      { className: 'panel-bar' },
      this.previous,
      this.next,
      element('button', { type: 'button', onclick: () => this.showTimeline() }, icon('clock'), 'Timeline'),
      this.announcer,
      this.link,
      tool('close', 'Close the contact', 'Escape', () => this.close()),
    ),
    this.body,
  )
  private id: string | undefined
  private record: ContactRecord | undefined
  /** The table's URL before opening added an entry to the history. */
  private openedFrom: string | undefined
  /** Moves are made one after another, so that two quick ones go two rows. */
  private moves: Promise<void> = Promise.resolve()

  constructor(private readonly rows: Rows) {
    document.body.append(this.aside)
    addEventListener('keydown', (event) => this.onKey(event), { capture: true })
    addEventListener('popstate', () => this.followUrl())
    setUpQuickAdd((id) => this.open(id))
    this.followUrl()
  }

  open(id: string): void {
    this.move(async () => id)
  }

  close(): void {
    this.move(async () => undefined)
  }

  /** The table has changed this contact. */
  refresh(id: string): void {
    if (id === this.id) this.record?.reload()
  }

  private step(step: 1 | -1): void {
    this.move(async () => this.id && ((await this.rows.neighbour(this.id, step)) ?? this.id))
  }

  /** It lies under the values, mostly out of sight. */
  private showTimeline(): void {
    const timeline = this.body.querySelector('[data-part=timeline]')
    const control = timeline?.querySelector('textarea') ?? timeline?.querySelector('select')
    timeline?.scrollIntoView()
    control?.focus({ preventScroll: true })
  }

  private followUrl(): void {
    const id = idInUrl()
    this.openedFrom = undefined
    if (id !== this.id) this.move(async () => id)
  }

  private move(target: () => Promise<string | undefined>): void {
    const go = async (): Promise<void> => {
      const id = await target()
      if (id !== this.id && (!this.record || (await this.record.mayLeave()))) this.show(id)
      else if (this.id && !this.aside.contains(document.activeElement)) this.aside.focus()
      this.writeUrl()
    }
    this.moves = this.moves.then(go).catch(reportError)
  }

  private writeUrl(): void {
    const [inUrl, url] = [idInUrl(), urlWith(this.id)]
    if (inUrl === this.id) return
    if (!inUrl) {
      this.openedFrom = urlWith(undefined)
      history.pushState(history.state, '', url)
    } else if (url === this.openedFrom) history.back()
    else history.replaceState(history.state, '', url)
  }

  private show(id: string | undefined): void {
    this.record?.end()
    this.record = undefined
    this.id = id
    this.aside.hidden = !id
    if (!id) this.body.replaceChildren()
    else if (!this.aside.querySelector('.panel-bar :focus')) this.aside.focus()
    this.rows.shown(id)
    if (!id) return
    this.link.href = `${BASE}/contacts/${id}`
    void this.load(id)
    void this.markEnds(id)
  }

  /** The former record stays in sight, out of reach, so that stepping does not flash. */
  private async load(id: string): Promise<void> {
    Object.assign(this.body, { ariaBusy: 'true', inert: true })
    const fetched = await fetchPart(`${BASE}/contacts/${id}`, RECORD)
    if (id !== this.id || this.record) return
    Object.assign(this.body, { ariaBusy: null, inert: false, scrollTop: 0 })
    if (!fetched.part) {
      const again = element('button', { type: 'button', onclick: () => this.show(id) }, 'Try again')
      this.body.replaceChildren(element('div', { className: 'empty', role: 'alert' }, fetched.problem, again))
      return
    }
    this.body.replaceChildren(fetched.part)
    this.announcer.textContent = fetched.part.querySelector('h2')?.textContent ?? ''
    this.record = new ContactRecord(fetched.part, {
      onChanged: () => this.rows.changed(id),
      onDeleted: () => {
        this.show(undefined)
        this.writeUrl()
        this.rows.deleted(id)
      },
    })
  }

  /** Not `disabled`, which would take the focus from the button that has just reached the end. */
  private async markEnds(id: string): Promise<void> {
    const [before, after] = await Promise.all([this.rows.neighbour(id, -1), this.rows.neighbour(id, 1)])
    if (id !== this.id) return
    this.previous.ariaDisabled = String(!before)
    this.next.ariaDisabled = String(!after)
  }

  private onKey(event: KeyboardEvent): void {
    const { target, key } = event
    if (!this.id || !(target instanceof Element) || !(this.aside.contains(target) || target === document.body)) return
    const isOthers =
      target.closest('.value[data-open], [aria-expanded=true]') ?? document.querySelector('dialog[open], .menu[open]')
    if (isOthers || event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return
    const step = target.matches('input, textarea, select') ? undefined : STEPS[key.toLowerCase()]
    if (!step && key !== 'Escape') return
    event.preventDefault()
    event.stopPropagation()
    if (step) this.step(step)
    else this.close()
  }
}
