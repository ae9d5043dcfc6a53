import ICAL from 'ical.js'
import type { Contact } from '../../../crm/contacts/schemas'
import { OWN_ID, OWN_STAGE, OWN_VCARD_PROPERTY, SYSTEM_CATEGORIES } from '../../../platform/files/vcard'
import type { Format } from './format'

// No line this short can reach the 75 bytes at which a line is folded.
const NEVER_FOLDED = /^(?:[ -~]{0,75}|.{0,25})$/s

const escapeText = (text: string | null): string => (text ?? '').replace(/[\\,;]/g, '\\$&').replace(/\r\n?|\n/g, '\\n')

/** Version 3.0, which phones and mail programs read best. */
export const vcard: Format = {
  type: 'text/vcard',
  head: () => '',
  write(contact) {
    const { email, first_name, last_name, phone, company, notes } = contact
    const tags = contact.tags.map(({ name }) => name)
    const lines = [
      'BEGIN:VCARD',
      'VERSION:3.0',
      `FN:${escapeText([first_name, last_name].join(' ').trim() || email || phone)}`,
      `N:${escapeText(last_name)};${escapeText(first_name)};;;`,
      ...[email, ...contact.other_emails].map((address) => address && `EMAIL:${escapeText(address)}`),
      phone && `TEL:${escapeText(phone)}`,
      company && `ORG:${escapeText(company)}`,
      notes && `NOTE:${escapeText(notes)}`,
      tags.length > 0 && `CATEGORIES:${tags.map(escapeText).join(',')}`,
      `${OWN_VCARD_PROPERTY}:${escapeText(JSON.stringify(beyondTheStandard(contact, tags)))}`,
      'END:VCARD',
    ]
    return lines
      .map((line) => (line ? `${NEVER_FOLDED.test(line) ? line : ICAL.helpers.foldline(line)}\r\n` : ''))
      .join('')
  },
}

function beyondTheStandard(
  { first_name, last_name, phone, company, notes, ...contact }: Contact,
  tags: string[],
): object {
  const isAltered = (text: string | null): boolean =>
    text !== null && /^$|^\s|\s$|[\r\ufeff]|^(tel|mailto):/i.test(text)
  return {
    ...Object.fromEntries(
      Object.entries({ first_name, last_name, phone, company, notes }).filter(([, text]) => isAltered(text)),
    ),
    ...(tags.some((tag) => SYSTEM_CATEGORIES.test(tag)) && { tags }),
    [OWN_STAGE]: contact.stage,
    ...(!contact.email && { [OWN_ID]: contact.id }),
    ...(contact.is_unsubscribed && { is_unsubscribed: true }),
    ...(Object.keys(contact.custom_fields).length > 0 && { custom_fields: contact.custom_fields }),
  }
}
