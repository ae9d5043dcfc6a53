import { OWN_VCARD_PROPERTY, SYSTEM_CATEGORIES } from '../../platform/files/vcard'
import { parseObject } from '../../platform/text/json'
import { freeName } from '../mapping/free-name'
import { bestPhone, isMachine } from '../mapping/phones'
import { type Property, partsOf, textOf } from './vcard-property'

const OWN = OWN_VCARD_PROPERTY.toLowerCase()

// These describe the card and not the person.
const ABOUT_THE_CARD = ['version', 'prodid', 'rev', 'x-ablabel', 'x-abadr', 'x-abuid']
const NAME_PARTS = ['last_name', 'first_name', 'middle_name', 'name_prefix', 'name_suffix']
const HEADER_OF = new Map(Object.entries({ tel: 'phone', note: 'notes', bday: 'birthday', title: 'job_title' }))

// Android puts these on cards by itself, in the phone's language.
const ANDROID_GROUPS =
  /^(system group: .*|starred in android|my contacts|meine kontakte|mes contacts|mis contactos|i miei contatti|meus contatos|mijn contacten|moje kontakty|mina kontakter|мои контакты)$/i

/** A card's values under the headers that a CSV would have. A second email is `email_2`, and so on. */
export function fieldsOf(properties: Property[]): Map<string, unknown> {
  const fields = new Map<string, unknown>()
  const preferredFirst = properties.toSorted((a, b) => Number(b.isPreferred) - Number(a.isPreferred))
  const isTaken = (header: string): boolean => fields.has(header)
  const isOwn = properties.some(({ name }) => name === OWN)
  const cells = withBestPhoneFirst(preferredFirst).flatMap(cellsOf)
  const otherEmails = isOwn ? cells.filter(([header]) => header === 'email').slice(1) : []
  if (otherEmails.length > 0)
    fields.set(
      'other_emails',
      otherEmails.map(([, text]) => text),
    )
  for (const [header, text] of cells.filter((cell) => !otherEmails.includes(cell))) {
    if (text) fields.set(freeName(header, '_', isTaken), text)
  }

  const values = (name: string): string[] => properties.filter((each) => each.name === name).map(({ value }) => value)
  // FN is only how the card is shown: it repeats N, or stands in for it with the company or the address.
  const shown = textOf(values('fn')[0] ?? '')
  const isRepeat = (fields.has('first_name') && fields.has('last_name')) || [...fields.values()].includes(shown)
  if (shown && !isRepeat && !isOwn) fields.set('full_name', shown)

  const categories = values('categories').flatMap((value) => partsOf(value, ','))
  const tags = categories.filter((tag) => tag && !SYSTEM_CATEGORIES.test(tag) && (isOwn || !ANDROID_GROUPS.test(tag)))
  if (tags.length > 0) fields.set('tags', tags)

  const exact = parseObject(textOf(values(OWN)[0] ?? '')) ?? {}
  return new Map([...fields, ...Object.entries(exact)])
}

/** A fax or a pager gets a header of its own, and is never the phone. */
function withBestPhoneFirst(properties: Property[]): Property[] {
  const labelOf = ({ group, types }: Property): string => {
    const label = properties.find((each) => group && each.group === group && each.name === 'x-ablabel')
    return types.includes('voice') ? types.filter((type) => type !== 'fax').join() : [...types, label?.value].join()
  }
  const phones = properties.flatMap((property) =>
    property.name === 'tel' ? { property, number: property.value, label: labelOf(property) } : [],
  )
  const best = bestPhone(phones)?.property
  return (best ? [best, ...properties.filter((each) => each !== best)] : properties).map((property) => {
    const phone = phones.find((each) => each.property === property)
    if (!phone || !isMachine(phone)) return property
    return { ...property, name: /pager/i.test(phone.label) ? 'pager' : 'fax' }
  })
}

function cellsOf({ name, value, isBinary }: Property): [header: string, text: string][] {
  if (isBinary || [...ABOUT_THE_CARD, 'fn', 'categories', OWN].includes(name)) return []
  if (name === 'n') return partsOf(value, ';').map((part, i) => [NAME_PARTS[i] ?? 'name_suffix', part])
  if (name === 'org') return partsOf(value, ';').map((part, i) => [i === 0 ? 'company' : 'department', part])
  if (name === 'adr') return [['address', partsOf(value, ';').filter(Boolean).join(', ')]]
  const isUri = ['email', 'tel', 'fax', 'pager'].includes(name)
  return [[HEADER_OF.get(name) ?? name, isUri ? textOf(value).replace(/^(tel|mailto):/i, '') : textOf(value)]]
}
