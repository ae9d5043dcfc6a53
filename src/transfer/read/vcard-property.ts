import ICAL from 'ical.js'

export type Property = {
  name: string
  /** Ties a value to its label on Apple's cards. */
  group: string | undefined
  types: string[]
  isPreferred: boolean
  isBinary: boolean
  value: string
  /** The value had bytes that are no character in its encoding. */
  hasLostBytes: boolean
}

// With no value types, ical.js splits a line into name, parameters and raw value. It would otherwise
// reformat dates, and read escapes by the rules of one version only.
const RAW_VALUES = { value: {}, param: ICAL.design.vcard3.param, property: {}, propertyGroups: true }

const NAME_AND_PARAMETERS = /^(?:[^:"]|"[^"]*")*/

export function isQuotedPrintable(line: string): boolean {
  return /quoted-printable/i.test(NAME_AND_PARAMETERS.exec(line)?.[0] ?? '')
}

/** One unfolded line of vCard 2.1, 3.0 or 4.0. The value keeps its backslash escapes. */
export function parseProperty(line: string): Property | undefined {
  // Version 2.1 writes `;HOME` for `;TYPE=HOME`.
  const named = line.replace(NAME_AND_PARAMETERS, (start) => start.replace(/;(?=[^=;"]+(?:;|$))/g, ';TYPE='))
  try {
    const [name, parameters, , raw] = ICAL.parse.property(named, RAW_VALUES)
    const types = [parameters.type ?? [], parameters.encoding ?? []]
      .flat()
      .flatMap((type) => String(type).toLowerCase().split(','))
    const decoded: string = types.includes('quoted-printable') ? decodeQuotedPrintable(raw, parameters.charset) : raw
    const hasLostBytes = decoded !== raw && decoded.includes('\ufffd')
    // Apple writes a day without a year as one in 1604, and says so.
    const year: unknown = parameters['x-apple-omit-year']
    const dated =
      typeof year === 'string' && decoded.startsWith(year) ? decoded.slice(year.length).replace(/^-?/, '--') : decoded
    const value = hasLostBytes ? dated.replaceAll('\ufffd', '') : dated
    const isBinary =
      types.includes('b') ||
      types.includes('base64') ||
      (/^(photo|logo|sound|key)$/.test(name) && value.startsWith('data:'))
    const isPreferred = types.includes('pref') || parameters.pref === '1'
    return { name, group: parameters.group, types, isPreferred, isBinary, value, hasLostBytes }
  } catch {
    return undefined
  }
}

/** Letters beyond ASCII that a program has left unencoded stay as they are. */
function decodeQuotedPrintable(value: string, charset: string | undefined): string {
  return value.replace(/\p{ASCII}+/gu, (ascii) => {
    const bytes = Uint8Array.from(ascii.match(/=[0-9a-f]{2}|./gis) ?? [], (piece) =>
      piece.length === 3 ? Number.parseInt(piece.slice(1), 16) : piece.charCodeAt(0),
    )
    return decodeBytes(bytes, charset)
  })
}

/** Outlook leaves its code page unnamed, or calls it UTF-8. Android cuts UTF-8 off in the middle of a letter. */
function decodeBytes(bytes: Uint8Array, charset: string | undefined): string {
  const western = new TextDecoder('windows-1252').decode(bytes)
  try {
    const decoder = new TextDecoder(charset ?? 'utf-8')
    const text = decoder.decode(bytes)
    const isNoUtf8 = decoder.encoding === 'utf-8' && !/[^\p{ASCII}\ufffd]/u.test(text)
    return isNoUtf8 && (!charset || /^[\p{ASCII}ß-ÿ]*$/u.test(western)) ? western : text
  } catch {
    return western
  }
}

/** The parts of a value between unescaped separators, with their escapes read. */
export function partsOf(value: string, separator: ';' | ','): string[] {
  const parts = ['']
  for (const piece of value.split(/(\\.|[;,])/s)) {
    if (piece === separator) parts.push('')
    else parts[parts.length - 1] += piece
  }
  return parts.map(textOf)
}

export function textOf(value: string): string {
  const read = (_: string, escaped: string): string => (/n/i.test(escaped) ? '\n' : escaped)
  return value
    .replace(/\\([\\,;:"'nN])/g, read)
    .replace(/\r\n?/g, '\n')
    .trim()
}
