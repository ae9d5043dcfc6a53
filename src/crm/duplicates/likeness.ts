// What makes two contacts look like one person.
import { realAddressesOf } from '../../book/addresses'
import { foldForSearch } from '../../platform/text/fold'
import { isSamePhone, phoneEnding } from '../../platform/text/phone'
import type { Compared } from './repository'
import type { Reason } from './schemas'

// Providers whose domains are other names for the same mailboxes.
const DOMAINS = new Map(
  Object.entries({
    'googlemail.com': 'gmail.com',
    'me.com': 'icloud.com',
    'mac.com': 'icloud.com',
    'protonmail.com': 'proton.me',
    'pm.me': 'proton.me',
  }),
)
const LEGAL_FORMS = new Set(
  'inc llc llp ltd limited plc corp co gmbh ag kg ug sa sas sarl sl srl spa bv nv ab as aps oy pty'.split(' '),
)
const FEWEST_DIGITS = 7

/** Without a `+label`. Only Gmail also ignores dots. */
function mailboxOf(address: string): string {
  const at = address.lastIndexOf('@')
  const [given, plus] = [address.slice(at + 1), address.indexOf('+', 1)]
  const [mailbox, domain] = [address.slice(0, plus > 0 && plus < at ? plus : at), DOMAINS.get(given) ?? given]
  return `${domain === 'gmail.com' ? mailbox.replaceAll('.', '') : mailbox}@${domain}`
}

const wordsOf = (text: string): string[] =>
  foldForSearch(text)
    .replace(/[.']/g, '')
    .match(/[\p{L}\p{M}\p{N}]+/gu) ?? []

/** Contacts that are alike for a reason have a key in common. */
export const KEYS: Record<Reason, (contact: Compared) => string[]> = {
  mailbox: (contact) => realAddressesOf(contact).map(mailboxOf),
  phone({ phone }) {
    const ending = phone ? phoneEnding(phone) : ''
    // Forms that insist on a phone get 0000000000 and its like.
    return ending.length < FEWEST_DIGITS || /^(\d)\1+$/.test(ending) ? [] : [ending]
  },
  name_and_company({ first_name, last_name, company }) {
    if (!company || !(first_name || last_name)) return []
    const [name, firm] = [wordsOf(`${first_name ?? ''} ${last_name ?? ''}`).sort(), wordsOf(company)]
    while (firm.length > 1 && LEGAL_FORMS.has(firm.at(-1) ?? '')) firm.pop()
    return name.length > 0 && firm.length > 0 ? [`${name.join(' ')}\n${firm.join('')}`] : []
  },
}

/** The groups of two or more among some contacts, each in their order. */
export function groupsAmong(contacts: Compared[], reason: Reason): Compared[][] {
  const byKey = new Map<string, Compared[][]>()
  for (const contact of contacts) {
    for (const key of new Set(KEYS[reason](contact))) {
      const groups = byKey.get(key) ?? []
      const fits = (group: Compared[]): boolean =>
        reason !== 'phone' || group.every(({ phone }) => isSamePhone(phone ?? '', contact.phone ?? ''))
      const group = groups.find(fits)
      if (group) group.push(contact)
      else byKey.set(key, [...groups, [contact]])
    }
  }
  return [...byKey.values()].flat().filter(({ length }) => length > 1)
}
