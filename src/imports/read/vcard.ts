import { OWN_VCARD_PROPERTY, SYSTEM_CATEGORIES } from '../../files/vcard'
import { MAX_ROW_LENGTH } from '../../limits'
import { parseObject } from '../../text/json'
import { GrowingHeaders, type Reader, type Row } from './table'
import { isQuotedPrintable, type Property, parseProperty, partsOf, textOf } from './vcard-property'

type Card = { line: number; lines: string[]; length: number }

// These describe the card and not the person.
const ABOUT_THE_CARD = ['version', 'prodid', 'rev', 'x-ablabel', 'x-abadr', 'x-abuid']
const NAME_PARTS = ['last_name', 'first_name', 'middle_name', 'name_prefix', 'name_suffix']
const HEADER_OF: Record<string, string> = {
  note: 'notes',
  bday: 'birthday',
  title: 'job_title',
  adr: 'address',
  tel: 'phone',
}
const EMBEDDED = /^(?:[\w-]+\.)?(?:photo|logo|sound|key)[;:].*(?:base64|encoding=b)/i

export function vcardReader(): Reader {
  const headers = new GrowingHeaders()
  const warnings: string[] = []
  let card: Card | undefined
  let isInEmbedded = false

  const close = (problem?: string): Row[] => {
    if (!card) return []
    const { line, lines, length } = card
    card = undefined
    const properties = lines.map(parseProperty)
    const fields = fieldsOf(properties.filter((property) => property !== undefined))
    const row = headers.rowOf(line, fields)
    if (properties.includes(undefined)) row.problem = 'A line of this card is not of the form NAME:value'
    if (length > MAX_ROW_LENGTH) row.problem = `The card is over ${MAX_ROW_LENGTH} characters long`
    return [problem ? { ...row, problem } : row]
  }

  const push = (raw: string, line: number): Row[] => {
    const text = raw.replace(/^\ufeff|\r+$/g, '')
    if (/^BEGIN:VCARD\s*$/i.test(text)) {
      const unfinished = close('The card has no END:VCARD')
      card = { line, lines: [], length: 0 }
      return unfinished
    }
    if (/^END:VCARD\s*$/i.test(text)) return close()
    if (!card) return text.trim() ? [{ line, cells: [text], problem: 'This line is outside any card' }] : []
    const last = card.lines.at(-1)
    isInEmbedded = EMBEDDED.test(text.slice(0, 200)) || (isInEmbedded && !/^\S[^:]*:/.test(text))
    if (isInEmbedded) warnings[0] = 'Photos and other embedded files are not imported.'
    else {
      card.length += text.length
      if (card.length > MAX_ROW_LENGTH) return []
      if (last?.endsWith('=') && isQuotedPrintable(last)) card.lines[card.lines.length - 1] = last.slice(0, -1) + text
      else if (last !== undefined && /^[ \t]/.test(text)) card.lines[card.lines.length - 1] += text.slice(1)
      else if (text.trim()) card.lines.push(text)
    }
    return []
  }

  const end = (): Row[] => close('The card has no END:VCARD. The file may be cut off')
  return { format: 'vcard', delimiter: null, headers: headers.names, hasHeader: true, warnings, push, end }
}

function fieldsOf(properties: Property[]): Map<string, unknown> {
  const fields = new Map<string, unknown>()
  const add = (header: string, value: string): void => {
    let name = header
    for (let n = 2; fields.has(name); n++) name = `${header}_${n}`
    if (value) fields.set(name, value)
  }
  const values = (name: string): string[] => properties.filter((each) => each.name === name).map(({ value }) => value)
  const [own] = values(OWN_VCARD_PROPERTY.toLowerCase())
  for (const { name, value, isBinary } of properties.toSorted(
    (a, b) => Number(b.isPreferred) - Number(a.isPreferred),
  )) {
    if (isBinary) continue
    if (name === 'n') for (const [i, part] of partsOf(value, ';').entries()) add(NAME_PARTS[i] ?? 'name_suffix', part)
    else if (name === 'org')
      for (const [i, part] of partsOf(value, ';').entries()) add(i === 0 ? 'company' : 'department', part)
    else if (name === 'adr') add('address', partsOf(value, ';').filter(Boolean).join(', '))
    else if (name === 'email' || name === 'tel')
      add(HEADER_OF[name] ?? name, textOf(value).replace(/^(tel|mailto):/i, ''))
    else if (![...ABOUT_THE_CARD, 'fn', 'categories', OWN_VCARD_PROPERTY.toLowerCase()].includes(name)) {
      add(Object.hasOwn(HEADER_OF, name) ? String(HEADER_OF[name]) : name, textOf(value))
    }
  }
  // FN is only how the card is shown: it repeats N, or stands in for it with the company or the address.
  const shown = textOf(values('fn')[0] ?? '')
  const isRepeat = fields.has('first_name') || fields.has('last_name') || [...fields.values()].includes(shown)
  if (!isRepeat && own === undefined) add('name', shown)
  const tags = values('categories').flatMap((value) => partsOf(value, ','))
  if (tags.length > 0)
    fields.set(
      'tags',
      tags.filter((tag) => tag && !SYSTEM_CATEGORIES.test(tag)),
    )
  for (const [name, value] of Object.entries(parseObject(textOf(own ?? '')) ?? {})) fields.set(name, value)
  return fields
}
