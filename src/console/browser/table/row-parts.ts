// What the grid and the phone's list both draw.
import type { Contact } from '#types/crm/contacts/schemas'
import { nameOf } from '../../contact-words'
import { count } from '../../words'
import { BASE } from '../api'
import { avatar } from '../chips'
import { element, icon } from '../dom'
import type { Listing, Row } from './listing'
import type { Selection } from './selection'

/** contacts.ts opens a link of this class beside the table. */
export function personLink(contact: Contact): HTMLElement {
  if (!contact.id) return element('span', { className: 'person quiet' }, nameOf(contact) || 'New contact')
  const optOut = contact.is_unsubscribed
    ? Object.assign(icon('opt-out'), {
        title: 'Unsubscribed',
        ariaHidden: null,
        role: 'img',
        ariaLabel: 'Unsubscribed',
      })
    : ''
  return element(
    'a',
    { className: 'person', href: `${BASE}/contacts/${contact.id}` },
    avatar(contact),
    element('span', {}, nameOf(contact)),
    optOut,
  )
}

export function tickBox(contact: Contact, selection: Selection): HTMLElement {
  return element('input', {
    type: 'checkbox',
    ariaLabel: `Select ${nameOf(contact)}`,
    checked: selection.has(contact.id),
    onclick: ({ shiftKey }) => selection.toggle(contact.id, shiftKey),
  })
}

/** A group's heading, or the row that loads more of it. */
export function groupButton(row: Row, listing: Listing): HTMLElement {
  const { heading, isOpen, ids, count: size } = row.section
  const button = element('button', {
    type: 'button',
    className: `group-${row.kind}`,
    onclick: () => listing.activate(row),
  })
  if (row.kind === 'more') button.append(`Show more (${count(Math.max(size - ids.length, 1))} left)`)
  else button.append(icon(isOpen ? 'down' : 'right'), heading?.() ?? '', ' ', element('small', {}, count(size)))
  button.ariaExpanded = row.kind === 'heading' ? String(isOpen) : null
  return button
}
