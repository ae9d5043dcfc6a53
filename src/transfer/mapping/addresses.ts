// Which columns hold a contact's addresses, and how a cell may write them.
import { normalizeEmail } from '../../platform/text/email'
import { parseJson } from '../../platform/text/json'
import { wordsIn } from './headers'

/** `name` is the one that stands before the address, as in `Ana Ruiz <ana@example.com>`. */
export type Address = { email: string; name?: string | undefined }

const MAIL_WORD = /\b(e ?)?mail(s|adres|adresse|address)?\b|\b(courriel|correo|e post)\b/
const LATER =
  `second|secondary|alt|alternate|alternative|additional|other|extra|backup|weitere|zweite|autre|secondaire|otro
  |alternativo|secundario|[2-9]|\\d\\d`.replace(/\s/g, '')
const QUALIFIERS =
  `address|addresses|adresse|value|electronico|de|person|contact|primary|main|preferred|home|personal|private|work
  |business|office|school|privat|geschaftlich|dienstlich|beruflich|perso|personnel|personnelle|pro|professionnel
  |professionnelle|trabajo|lavoro|prive|werk|zakelijk|1|${LATER}`.replace(/\s/g, '')
const [OWN_WORD, LATER_WORD] = [new RegExp(`^(${QUALIFIERS})$`), new RegExp(`^(${LATER})$`)]

const SOMEONE_ELSE =
  /\b(assist[ae]nt|secretar|spouse|husband|wife|owner|refer|manager|supervisor|emergency|recruiter|inviter|ehepartner|conjoint|conyuge|sales rep|assigned|(created|modified|updated|added|invited) by)/

/** `Email Home` and `E-mail 3 - Value` are, and `Assistant email` and `Email status` are not. */
export function isOwnAddressHeader(header: string): boolean {
  const words = wordsIn(header).join(' ')
  const rest = words.replace(MAIL_WORD, '').split(' ').filter(Boolean)
  return MAIL_WORD.test(words) && rest.every((word) => OWN_WORD.test(word))
}

/** A second address is the contact's `email` only where the first is missing. */
export function isLaterAddressHeader(header: string): boolean {
  return isOwnAddressHeader(header) && wordsIn(header).some((word) => LATER_WORD.test(word))
}

export function isSomeoneElsesHeader(header: string): boolean {
  return SOMEONE_ELSE.test(wordsIn(header).join(' '))
}

// Far more than a contact's addresses with their names.
const LONGEST_LIST = 8_000
const PART = /(?:"[^"]*"|\([^()]*\)|<[^<>]*>|[^,;|\n])+/g

/** Empty unless the whole cell is addresses: the end of `ana ruiz@example.com` would be someone else's. */
export function readAddresses(text: string): Address[] {
  if (text.length > LONGEST_LIST || !text.includes('@')) return []
  const whole = /@.*@/.test(text) && !text.startsWith('"') ? undefined : normalizeEmail(text)
  if (whole) return [{ email: whole }]
  const list = text.startsWith('[') ? parseJson(text) : undefined
  const parts = Array.isArray(list) ? list.map(String) : (text.replace(/ (:::|\/) /g, ';').match(PART) ?? [])
  const addresses: Address[] = []
  // The `Ruiz` of `Ruiz, Ana <ana@example.com>`.
  let surname = ''
  for (const part of parts.map((each) => each.trim()).filter(Boolean)) {
    if (!part.includes('@') && !surname) {
      surname = `${part}, `
      continue
    }
    const found = addressesInPart(surname + part)
    if (found.length === 0) return []
    addresses.push(...found)
    surname = ''
  }
  return surname ? [] : addresses
}

function addressesInPart(part: string): Address[] {
  const plain = (text: string): string | undefined => normalizeEmail(text.replace(/^mailto:/i, ''))
  const [, shown = '', bracketed] =
    /^([^<>]*)<([^<>]+)>$/.exec(part) ?? /^([^[\]]*)\[(mailto:[^\]]+)\]$/i.exec(part) ?? []
  const email = plain(bracketed ?? part.replace(/\([^()]*\)$/, ''))
  const name = shown.trim().replace(/^(["'])(.*)\1$/, '$2')
  if (email) return [{ email, name: name && !name.includes('@') ? name : undefined }]
  const several = part.split(/\s+/).map(plain)
  return several.every((each) => each !== undefined) ? several.map((each) => ({ email: each })) : []
}
