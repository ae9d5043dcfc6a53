import ICAL from 'ical.js'

export type Property = { name: string; isPreferred: boolean; isBinary: boolean; value: string }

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
    const value = types.includes('quoted-printable') ? decodeQuotedPrintable(raw, parameters.charset) : raw
    const isBinary =
      types.includes('b') ||
      types.includes('base64') ||
      (/^(photo|logo|sound|key)$/.test(name) && value.startsWith('data:'))
    return { name, isPreferred: types.includes('pref') || parameters.pref === '1', isBinary, value }
  } catch {
    return undefined
  }
}

function decodeQuotedPrintable(value: string, charset = 'utf-8'): string {
  const bytes = Uint8Array.from(value.match(/=[0-9a-f]{2}|./gis) ?? [], (piece) =>
    piece.length === 3 ? Number.parseInt(piece.slice(1), 16) : piece.charCodeAt(0),
  )
  try {
    return new TextDecoder(charset, { fatal: true, ignoreBOM: false }).decode(bytes)
  } catch {
    // Outlook leaves its code page unnamed.
    return new TextDecoder('windows-1252').decode(bytes)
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
    .replace(/\\([\\,;:nN])/g, read)
    .replace(/\r\n?/g, '\n')
    .trim()
}
