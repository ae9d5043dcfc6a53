// On a phone the table is a list of people.
import type { Contact } from '#types/crm/contacts/schemas'
import { nameOf } from '../../contact-words'
import { choiceChip, tagChip } from '../chips'
import { element, find } from '../dom'
import { fittedChips } from './fitted-chips'
import type { Row } from './listing'
import { groupButton, personLink, tickBox } from './row-parts'
import type { Table } from './table'

export const ON_A_PHONE = matchMedia('(max-width: 50rem)')

// What the avatar, the tick and the margins take of the width.
const BESIDE_THE_CHIPS = 120

export function setUpPeople({ listing, selection, setup }: Table): void {
  const [list, more] = [find('#people ul'), find('#people > button')]
  const drawn = new WeakMap<Row, HTMLElement>()

  function personItem(contact: Contact): HTMLElement {
    const link = personLink(contact)
    const details = [contact.email, contact.company].filter((text) => text && text !== nameOf(contact)).join(' · ')
    const chips = fittedChips(
      [choiceChip(contact.stage, setup.stages), ...contact.tags.map(tagChip)],
      innerWidth - BESIDE_THE_CHIPS,
    )
    link.append(element('small', {}, details), chips)
    return element('li', {}, link, setup.canWrite ? element('label', {}, tickBox(contact, selection)) : '')
  }

  function draw(): void {
    const items = (ON_A_PHONE.matches ? listing.rows : []).map((row) => {
      const item =
        drawn.get(row) ??
        (row.contact
          ? personItem(row.contact)
          : element('li', { className: `group-row is-${row.kind}` }, groupButton(row, listing)))
      drawn.set(row, item)
      for (const box of item.querySelectorAll('input')) box.checked = selection.has(row.contact?.id ?? '')
      return item
    })
    const focused = [...list.children].findIndex((item) => item.contains(document.activeElement))
    if (items.length !== list.children.length || items.some((item, i) => item !== list.children[i]))
      list.replaceChildren(...items)
    if (!list.contains(document.activeElement))
      items[focused]?.querySelector<HTMLElement>('a, button')?.focus({ preventScroll: true })
    more.hidden = Boolean(listing.groupedBy) || !listing.rows.at(-1)?.section.cursor
  }

  more.onclick = () => listing.more()
  for (const source of [listing, selection, ON_A_PHONE]) source.addEventListener('change', draw)
}
