// Brings pages/contact/quick-add.tsx to life: its tags, and the contacts that the new one may be already.
import { nameOf } from '../../contact-words'
import { BASE } from '../api'
import { avatar } from '../chips'
import { debounced, element, find, icon } from '../dom'
import { TagPicker } from '../tag-picker'
import { type Alike, findAlike } from './alike'

const PAUSE_MS = 350

const WHY = { address: 'has this address already', phone: 'has the same phone', name: 'has the same name' }

function setUpTags(host: Element): void {
  const [picked, input] = [find('.picked', host), find<HTMLInputElement>('#quick-tags', host)]
  const names = (): string[] => [...picked.querySelectorAll('input')].map(({ value }) => value)
  const chipOf = (name: string): HTMLElement => {
    const onclick = (): void => {
      chip.remove()
      input.focus()
    }
    const chip = element(
      'span',
      { className: 'chip' },
      name,
      element('input', { type: 'hidden', name: picked.dataset.field ?? '', value: name }),
      element('button', { type: 'button', ariaLabel: `Remove ${name}`, onclick }, icon('close')),
    )
    return chip
  }
  const check = (): void =>
    input.setCustomValidity(input.value.trim() && 'Choose the tag from the list, or empty this box.')
  picked.replaceChildren(...names().map(chipOf))
  input.addEventListener('input', check)
  // Escape closes the list first, and only then the dialog.
  input.addEventListener(
    'keydown',
    (event) => event.key === 'Escape' && input.ariaExpanded === 'true' && event.preventDefault(),
  )
  new TagPicker(input, ({ name }) => {
    if (!names().includes(name)) picked.append(chipOf(name))
    input.value = ''
    check()
  })
}

function lineOf({ contact, by }: Alike, open: (id: string) => void): HTMLElement {
  const name = nameOf(contact)
  const link = element(
    'a',
    { className: 'button', href: `${BASE}/contacts/${contact.id}`, ariaLabel: `Open ${name}` },
    'Open',
  )
  link.onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    link.closest('dialog')?.close()
    open(contact.id)
  }
  const facts = [contact.email, contact.company].filter((text) => text && text !== name).join(' · ')
  return element(
    'div',
    {},
    avatar(contact),
    element('p', {}, element('strong', {}, name), ` ${WHY[by]}.`, element('small', {}, facts)),
    link,
  )
}

/** A duplicate opens beside the table, so the dialog keeps what was typed. */
export function setUpQuickAdd(open: (id: string) => void): void {
  const host = document.querySelector('quick-add')
  if (!host) return
  const typed = (name: string): string => find<HTMLInputElement>(`[name^="${name}:"]`, host).value.trim()
  let latest = ''
  const look = async (): Promise<void> => {
    const draft = {
      email: typed('email'),
      first_name: typed('first_name'),
      last_name: typed('last_name'),
      phone: typed('phone'),
    }
    const asked = JSON.stringify(draft)
    if (asked === latest) return
    latest = asked
    const found = await findAlike(draft)
    if (asked === latest) find('.alike', host).replaceChildren(...found.map((alike) => lineOf(alike, open)))
  }
  setUpTags(host)
  host.addEventListener('input', debounced(look, PAUSE_MS))
  void look()
}
