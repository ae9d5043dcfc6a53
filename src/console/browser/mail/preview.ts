// Brings ui/mail/live-preview.tsx to life. The frame keeps its own policy, so what is put into it can run nothing.

import type { Previewed } from '#types/console/live-preview'
import type { Following } from '#types/console/mail-routes'
import { BASE } from '../api'
import { element, find } from '../dom'
import { type Fields, fieldsOf, follower } from './follow'

class MailPreview extends HTMLElement {
  private ready: Promise<unknown> | undefined
  /** In a closed dialog it has no size, and asks the server nothing. */
  private readonly sizes = new ResizeObserver(() => this.start())

  connectedCallback(): void {
    this.sizes.observe(this)
    this.start()
  }

  disconnectedCallback(): void {
    this.sizes.disconnect()
  }

  private start(): void {
    if (this.ready || this.offsetWidth === 0) return
    const frame = find<HTMLIFrameElement>('iframe', this)
    frame.src = `${BASE}/mail/frame`
    this.ready = new Promise((resolve) => {
      frame.onload = () => frame.contentDocument?.URL === 'about:blank' || resolve(frame)
    })
    const form = document.getElementById(this.dataset.of ?? '')?.closest('form')
    const fixed: Fields = JSON.parse(this.dataset.fixed ?? '[]')
    const reader = (): Fields =>
      [...this.querySelectorAll<HTMLInputElement>('[type=hidden]')].map(({ name, value }) => [name, value])
    const follow = follower<Previewed>(
      this,
      '/mail/preview',
      () => [...fieldsOf(form), ...fixed, ...reader()],
      (answer) => this.show(answer),
    )
    for (const type of ['input', 'change']) for (const source of [form, this]) source?.addEventListener(type, follow)
    follow()
  }

  private async show(answer: Following<Previewed>): Promise<void> {
    const isStale = 'problem' in answer
    const remarks = isStale ? [answer.problem] : answer.warnings
    const list = find('.remarks', this)
    // A screen reader would read the same remarks after each pause in typing.
    if (list.textContent !== remarks.join(''))
      list.replaceChildren(...remarks.map((text) => element('p', { className: isStale ? 'problem' : 'banner' }, text)))
    this.classList.toggle('stale', isStale)
    if (isStale) return
    find('.subject', this).textContent = answer.subject
    find('.reader', this).textContent = answer.reader
    await this.ready
    // Filling the body, in place of loading a page, keeps the scroll position and adds nothing to the history.
    const body = find<HTMLIFrameElement>('iframe', this).contentDocument?.body
    if (body) body.innerHTML = /<body>(.*)<\/body>/s.exec(answer.html)?.[1] ?? ''
  }
}

customElements.define('mail-preview', MailPreview)
