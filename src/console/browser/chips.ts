// Tags, choices and people, drawn as ui/parts.tsx draws them.
import type { TagSummary } from '#types/crm/tags/schemas'
import { initialsOf, type Named, nameOf } from '../contact-words'
import { hueOf, safeColor } from '../words'
import { element } from './dom'

export function dot(color: string | null): HTMLElement {
  const made = element('i', { className: 'dot' })
  made.style.background = safeColor(color)
  return made
}

export function tagChip({ name, color, emoji }: Omit<TagSummary, 'id'>): HTMLElement {
  return element('span', { className: 'chip' }, dot(color), emoji ? `${emoji} ${name}` : name)
}

export function choiceChip(name: string, among?: readonly string[]): HTMLElement {
  return element('span', { className: `chip tinted ${hueOf(name, among)}` }, name)
}

export function avatar(contact: Named): HTMLElement {
  const made = element('span', { className: `avatar tinted ${hueOf(nameOf(contact))}`, ariaHidden: 'true' })
  made.dataset.initials = initialsOf(contact)
  return made
}
