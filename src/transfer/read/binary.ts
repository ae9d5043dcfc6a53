// biome-ignore-all lint/suspicious/noControlCharactersInRegex: file signatures are made of them
import { TagbookError } from '../../platform/errors'

const SAVE_AS_CSV = 'Open it, save the sheet as "CSV UTF-8", and upload that.'
const UNPACK = 'Unpack it, and upload the CSV or vCard file inside.'
const EXPORT_AGAIN = 'Export the contacts as CSV or vCard, and upload that.'

// Matched against the first bytes, each read as one character.
const KINDS: [RegExp, string, string][] = [
  [/^PK\x03.*(\[Content_Types\]|xl\/)/s, 'an Excel workbook or other Office file', SAVE_AS_CSV],
  [/^PK\x03.*(opendocument|Index\/)/s, 'an OpenDocument or Numbers workbook', SAVE_AS_CSV],
  [/^PK[\x03\x05\x07]/, 'a ZIP archive or a workbook', `${UNPACK} If it is a workbook, save it as CSV.`],
  [/^\xd0\xcf\x11\xe0/, 'an Excel 97 workbook or other Office file', SAVE_AS_CSV],
  [/^(\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd|.{257}ustar *\0)/s, 'a compressed archive', UNPACK],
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

/** Names a file that is no text, by its first bytes. UTF-16 is half NULs, and so is checked for less. */
export function refuseBinary(head: Uint8Array, isUtf16: boolean): void {
  const start = String.fromCharCode(...head)
  const [, kind, advice] = KINDS.find(([pattern]) => pattern.test(start)) ?? []
  if (kind && advice) throw unsupported(kind, advice)
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length
  if (!isUtf16 && controls > 1 + head.length / 50) throw unsupported('binary data', EXPORT_AGAIN)
}
