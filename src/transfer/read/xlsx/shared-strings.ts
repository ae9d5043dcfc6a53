// A sheet refers by number to strings in a table, which can have millions. The table is never held: some thousand
// rows at a time say which strings they need, and one pass over the table picks those out.
import { HELD_STRINGS_LENGTH } from '../limits'
import { damagedWorkbook, RichText, slicesOf, XmlWalker } from './xml'

/** The strings at these places, which rise. */
export type StringTable = (wanted: Uint32Array) => AsyncIterable<string[]>

/** Undefined where the strings are too long to hold together. */
export async function pickStrings(table: StringTable, wanted: Uint32Array): Promise<string[] | undefined> {
  const picked: string[] = []
  let length = 0
  for await (const strings of wanted.length > 0 ? table(wanted) : []) {
    for (const text of strings) length += picked[picked.push(text) - 1]?.length ?? 0
    if (length > HELD_STRINGS_LENGTH) return undefined
    if (picked.length === wanted.length) break
  }
  if (picked.length < wanted.length) throw damagedWorkbook()
  return picked
}

/** Turns the table's XML into strings. */
export class StringScanner {
  readonly strings: string[] = []
  readonly walker: XmlWalker

  constructor(path: string[] = []) {
    const item = new RichText()
    this.walker = new XmlWalker(
      {
        open: (name) => item.open(name),
        close: (name) => (name === 'si' ? this.strings.push(item.take()) : item.close(name)),
        text: (text) => item.add(text),
      },
      path,
    )
  }
}

/**
 * For a request, which reads the XML itself. Some programs write the table column by column, so that even the first
 * rows need strings from its end. The items that are not wanted are therefore only counted, which is far faster.
 */
export function tableInXml(read: () => AsyncIterable<Uint8Array>): StringTable {
  return async function* (wanted) {
    const { strings, walker } = new StringScanner()
    let [place, next, wasClean] = [0, 0, false]
    for await (const { xml, isClean } of slicesOf(read(), 'si')) {
      const picked: string[] = []
      const parse = (part: string): void => {
        walker.write(part)
        for (const text of strings.splice(0)) {
          if (place++ !== wanted[next]) continue
          // A copy, since a part of a slice would keep all of the slice in memory.
          picked.push(structuredClone(text))
          next++
        }
      }
      if (!wasClean || !isClean || walker.path.length !== 1 || xml.includes('<!')) parse(xml)
      else {
        const opening = /<(?:[\w.-]+:)?si[\s/>]/g
        opening.lastIndex = 1
        for (let start = 0; start < xml.length; ) {
          const end = opening.test(xml) ? xml.lastIndexOf('<', opening.lastIndex - 1) : xml.length
          if (place === wanted[next]) parse(xml.slice(start, end))
          else place++
          start = end
        }
      }
      wasClean = isClean
      yield picked
    }
  }
}

/** For a job, which stores the table in pages: where each string ends, as 32 bits, and then the strings as UTF-8. */
export type StringPage = { name: string; count: number }

export function pageOf(strings: string[]): Uint8Array[] {
  const [ends, encoder] = [new Uint32Array(strings.length), new TextEncoder()]
  const whole = strings.map((text) => text.toWellFormed())
  let end = 0
  for (const [i, text] of whole.entries()) {
    end += /^[ -~]*$/.test(text) ? text.length : encoder.encode(text).length
    ends[i] = end
  }
  return [new Uint8Array(ends.buffer), encoder.encode(whole.join(''))]
}

export function tableInPages(pages: StringPage[], read: (name: string) => Promise<ArrayBuffer>): StringTable {
  const decoder = new TextDecoder('utf-8', { fatal: false, ignoreBOM: true })
  return async function* (wanted) {
    let [first, next] = [0, 0]
    for (const { name, count } of pages) {
      const isHere = (): boolean => (wanted[next] ?? Number.POSITIVE_INFINITY) < first + count
      if (isHere()) {
        const page = await read(name)
        const [ends, text] = [new Uint32Array(page, 0, count), new Uint8Array(page, 4 * count)]
        const picked: string[] = []
        while (isHere()) {
          const i = (wanted[next++] ?? 0) - first
          picked.push(decoder.decode(text.subarray(ends[i - 1] ?? 0, ends[i])))
        }
        // Frees it now. A slice reads many pages between two garbage collections.
        page.transfer(0)
        yield picked
      }
      first += count
    }
  }
}
