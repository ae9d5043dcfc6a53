// biome-ignore-all lint/suspicious/noControlCharactersInRegex: file signatures are made of them
import { TagbookError } from '../../platform/errors'

const SAVE_AS_CSV = 'Open it, save the sheet as "CSV UTF-8", and upload that.'
const UNPACK = 'Unpack it, and upload the CSV or vCard file inside.'
const EXPORT_AGAIN = 'Export the contacts as CSV or vCard, and upload that.'

const SAVE_AGAIN = 'Open it, save it as .xlsx without a password or as "CSV UTF-8", and upload that.'

export const OTHER_WORKBOOK = ['an OpenDocument or Numbers workbook', SAVE_AGAIN] as const
export const OTHER_OFFICE_FILE = ['a binary Excel workbook (.xlsb) or another Office file', SAVE_AGAIN] as const

// What an import can unpack, unless it is damaged or inside another archive. A list that is not stored cannot be.
const PACKED: [RegExp, string, string][] = [
  [/^PK\x03.*(\[Content_Types\]|xl\/)/s, 'an Excel workbook or other Office file', SAVE_AS_CSV],
  [/^PK\x03.*(opendocument|Index\/)/s, OTHER_WORKBOOK[0], SAVE_AS_CSV],
  [/^PK[\x03\x05\x07]/, 'a ZIP archive or a workbook', `${UNPACK} If it is a workbook, save it as CSV.`],
  [/^\x1f\x8b/, 'a compressed archive', UNPACK],
]

// Matched against the first bytes, each read as one character.
const KINDS: [RegExp, string, string][] = [
  [/^\xd0\xcf\x11\xe0/, 'an Excel 97 workbook, a workbook with a password, or another Office file', SAVE_AGAIN],
  [
    /^(7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd|.{257}ustar *\0)/s,
    'a compressed archive other than .zip or .gz',
    UNPACK,
  ],
  [/^!BDN/, 'an Outlook data file', EXPORT_AGAIN],
  [/^%PDF/, 'a PDF document', EXPORT_AGAIN],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image', EXPORT_AGAIN],
  [/^SQLite format/, 'an SQLite database', EXPORT_AGAIN],
  [/^\{\\rtf/, 'a rich text document', EXPORT_AGAIN],
  [
    /^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)/i,
    'an HTML or XML document',
    `If it opens as a spreadsheet, save it as CSV. Else: ${EXPORT_AGAIN}`,
  ],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'text in UTF-32', 'Save it as UTF-8, and upload that.'],
]

export function unsupported(kind: string, advice: string): TagbookError {
  return new TagbookError('UNSUPPORTED_MEDIA_TYPE', `This file is ${kind}, which Tagbook cannot read. ${advice}`)
}

export function packingOf(head: Uint8Array): 'zip' | 'gzip' | undefined {
  const start = String.fromCharCode(...head.subarray(0, 3))
  if (/^PK[\x03\x05\x07]/.test(start)) return 'zip'
  return start.startsWith('\x1f\x8b') ? 'gzip' : undefined
}

/** Names a packed file by its first bytes. `fault` says why it is not read. */
export function refusalOfPacked(head: Uint8Array, fault: string): TagbookError {
  const start = String.fromCharCode(...head)
  const [, kind = 'an archive', advice = UNPACK] = PACKED.find(([pattern]) => pattern.test(start)) ?? []
  return new TagbookError('UNSUPPORTED_MEDIA_TYPE', `This file is ${kind}, ${fault}. ${advice}`)
}

/** Names a file that is no text, by its first bytes. UTF-16 is half NULs, and so is checked for less. */
export function refuseBinary(head: Uint8Array, isUtf16: boolean): void {
  if (packingOf(head)) throw refusalOfPacked(head, 'which Tagbook cannot read here')
  const start = String.fromCharCode(...head)
  const [, kind, advice] = KINDS.find(([pattern]) => pattern.test(start)) ?? []
  if (kind && advice) throw unsupported(kind, advice)
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length
  if (!isUtf16 && controls > 1 + head.length / 50) throw unsupported('binary data', EXPORT_AGAIN)
}
