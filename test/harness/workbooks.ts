import { createExecutionContext, waitOnExecutionContext } from 'cloudflare:test'
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from '@zip.js/zip.js/lib/zip-core-custom.js'
import { expect } from 'vitest'
import { app } from '../../src/app'
import { bindingsWith } from './client'

const bytesOf = (content) => (typeof content === 'string' ? new TextEncoder().encode(content) : content)

/** An archive of `{name: text or bytes}`, written by zip.js. */
export async function zipOf(files, options = {}) {
  const writer = new ZipWriter(new Uint8ArrayWriter(), {
    useWebWorkers: false,
    lastModDate: new Date(2026, 0),
    ...options,
  })
  for (const [name, content] of Object.entries(files)) await writer.add(name, new Uint8ArrayReader(bytesOf(content)))
  return writer.close()
}

export function gzipOf(content) {
  return new Response(new Blob([content]).stream().pipeThrough(new CompressionStream('gzip'))).bytes()
}

/** The same archive, whose directory declares another size for its last file. */
export function declaring(zip, bytes) {
  const copy = zip.slice()
  const header = copy.findLastIndex((_, i) => String.fromCharCode(...copy.subarray(i, i + 4)) === 'PK\x01\x02')
  new DataView(copy.buffer).setUint32(header + 24, bytes, true)
  return copy
}

export const escapeXml = (text) => text.replace(/[&<>"\r]/g, (mark) => `&#${mark.charCodeAt(0)};`)

export const textCell = (text) => `<c t="inlineStr"><is><t>${escapeXml(text)}</t></is></c>`

export const textRow = (...cells) => `<row>${cells.map(textCell).join('')}</row>`

/**
 * The parts of a workbook. `sheets` has the XML of each sheet's rows, and `strings` that of each string item.
 * Style n has the nth of `formats`, which is a code or the id of a built-in one.
 */
export function workbookParts({ sheets, strings = [], formats = [], settings = '' }) {
  const names = Object.keys(sheets)
  const related = (...targets) =>
    `<Relationships>${targets.map(([type, target], i) => `<Relationship Id="r${i}" Type="http://example.com/${type}" Target="${target}"/>`).join('')}</Relationships>`
  const codes = formats.map((code, i) =>
    code.length ? `<numFmt numFmtId="${200 + i}" formatCode="${escapeXml(code)}"/>` : '',
  )
  const styles = formats.map((code, i) => `<xf numFmtId="${code.length ? 200 + i : code}"/>`)
  return {
    '[Content_Types].xml': '<Types/>',
    '_rels/.rels': related(['officeDocument', '/xl/book.xml']),
    'xl/book.xml': `<workbook>${settings}<sheets>${names.map((name, i) => `<sheet name="${name}" r:id="r${i}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/book.xml.rels': related(
      ...names.map((_, i) => ['worksheet', `../xl/${i}.xml`]),
      ['styles', 'styles.xml'],
      ['sharedStrings', 'strings.xml'],
    ),
    'xl/styles.xml': `<styleSheet><numFmts>${codes.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    'xl/strings.xml': `<sst>${strings.map((item) => `<si>${item}</si>`).join('')}</sst>`,
    ...Object.fromEntries(
      names.map((name, i) => [`xl/${i}.xml`, `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`]),
    ),
  }
}

export const workbookOf = (workbook) => zipOf(workbookParts(workbook))

/** A binary answer, which the harness's client would decode as text. */
export async function download(ws, path) {
  const [headers, context] = [{ Authorization: `Bearer ${ws.token}` }, createExecutionContext()]
  const response = await app.request(path, { headers }, bindingsWith(ws.bindings), context)
  expect(response.status).toBe(200)
  const bytes = await response.bytes()
  await waitOnExecutionContext(context)
  return { type: response.headers.get('Content-Type'), bytes }
}
