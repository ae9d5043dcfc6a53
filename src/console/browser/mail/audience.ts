// Brings pages/campaign/audience.tsx to life.
import type { Counted } from '#types/console/pages/campaign/audience-count'
import { find } from '../dom'
import { fieldsOf, follower } from './follow'

const COUNTED_FIELDS = /^(who|category|group\d+\.\w+):/

class MailAudience extends HTMLElement {
  private made = 0

  connectedCallback(): void {
    this.made = this.groups.length
    const [count, suggested] = [find('.headcount', this), find<HTMLInputElement>('[name^=suggested_id]', this)]
    const fields = (): [string, string][] => fieldsOf(suggested.form).filter(([name]) => COUNTED_FIELDS.test(name))
    const follow = follower<Counted>(count, '/mail/audience', fields, (answer) => {
      const { summary, detail, firstId } =
        'problem' in answer ? { summary: answer.problem, detail: '', firstId: null } : answer
      count.classList.toggle('problem', 'problem' in answer)
      find('strong', count).textContent = summary
      find('span', count).textContent = detail
      suggested.value = firstId ?? ''
      // For the preview. An `input` event would count as an unsaved change.
      suggested.form?.dispatchEvent(new Event('change'))
    })
    this.addEventListener('change', follow)
    this.addEventListener('click', ({ target }) => {
      const button = target instanceof Element ? target.closest('button') : null
      if (button?.matches('.add-group')) this.addGroup(button)
      if (button?.matches('.audience-group > .remove')) this.removeGroup(button, suggested)
    })
    this.offerMore()
    follow()
  }

  private get groups(): NodeListOf<HTMLElement> {
    return this.querySelectorAll('.audience-group')
  }

  private addGroup(button: HTMLElement): void {
    const name = `group${this.made++}`
    const group = find('fieldset', find<HTMLTemplateElement>('template', this).content).cloneNode(true)
    if (!(group instanceof HTMLElement)) return
    for (const each of group.querySelectorAll('*')) {
      for (const attribute of each.attributes) {
        if (['id', 'for'].includes(attribute.name)) attribute.value += name
        if (['name', 'data-setup'].includes(attribute.name)) attribute.value = attribute.value.replace('GROUP', name)
      }
    }
    button.before(group)
    find('[type=text]', group).focus()
    this.offerMore()
  }

  private removeGroup(button: HTMLElement, field: HTMLElement): void {
    button.closest('fieldset')?.remove()
    for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, { bubbles: true }))
    this.offerMore()
    find('.add-group', this).focus()
  }

  private offerMore(): void {
    find('.add-group', this).hidden = this.groups.length >= Number(this.dataset.most)
  }
}

customElements.define('mail-audience', MailAudience)
