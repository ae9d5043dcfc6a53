// Seeded runs against the code that reads archives, workbooks and slices of text.
import { env } from 'cloudflare:workers'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { INLINE_JOBS, newWorkspace } from '../../../test/harness/client'
import { encode, sample } from '../../../test/harness/files'
import { escapeXml, gzipOf, textRow, workbookParts, zipOf } from '../../../test/harness/workbooks'
import { Files } from '../../platform/files/files'
import { csvLine } from '../../platform/files/spreadsheet'
import { nextSlice } from './slices'
import { storeUpload } from './upload'

const HOUR = 3_600_000
const runs = (each) => ({ seed: env.TEST_SEED, numRuns: Math.ceil(each * env.TEST_RUNS), endOnFailure: true })
const workspace = async () => (await newWorkspace()).with({ JOBS: INLINE_JOBS })

const PIECES = [
  'a',
  'Zoë',
  '王',
  '😀',
  ' ',
  '\n',
  '"',
  "'",
  ',',
  '<',
  '&amp;',
  ']]>',
  '</row>',
  '<si>',
  '007',
  '_x',
  '=1',
]
const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map((pieces) => pieces.join(''))
const table = fc.array(fc.array(fc.tuple(text, fc.nat(4)), { maxLength: 4 }), {
  minLength: 1,
  maxLength: 30,
  size: 'max',
})
const HEADER = ['Email', 'First Name', 'Notes', 'Town', 'Club']

/** A sheet in which each cell is written in the way that its number says. */
function partsOf(rows, gap = '') {
  const strings = []
  const cellOf = ([value, way], reference) => {
    const [plain, runs] = [
      `<t>${escapeXml(value)}</t>`,
      [...value].map((mark) => `<r><t>${escapeXml(mark)}</t></r>`).join(''),
    ]
    if (way < 2) return `<c t="s"><v>${strings.push(way ? runs : plain) - 1}</v></c>`
    if (way === 2) return `<c r='${reference}' t='str'><f>A1</f><v>${escapeXml(value)}</v></c>`
    return `<c r="${reference}" t="inlineStr"><is>${way === 3 ? runs : plain}</is></c>`
  }
  const rowOf = (cells, n) =>
    `<row>${[[`c${n}@x.io`, n % 5], ...cells].map((cell, i) => cellOf(cell, `${'ABCDE'[i]}${n + 2}`)).join('')}</row>${gap}`
  return workbookParts({
    sheets: { A: textRow(...HEADER) + rows.map(rowOf).join('') },
    strings,
    formats: [0, '00000', 14],
  })
}

const csvOf = (rows) =>
  [HEADER, ...rows.map((cells, n) => [`c${n}@x.io`, ...cells.map(([value]) => value)])].map(csvLine).join('')

it(
  'gives the same contacts from a workbook as from its CSV',
  async () => {
    const property = fc.asyncProperty(table, async (rows) => {
      const [a, b] = [await workspace(), await workspace()]
      await a.import(await zipOf(partsOf(rows)))
      await b.import(csvOf(rows))
      expect(await a.contents()).toEqual(await b.contents())
    })
    await fc.assert(property, runs(1))
  },
  HOUR,
)

it(
  'reads or refuses a damaged file, and never fails itself',
  async () => {
    const ws = await workspace()
    const packed = [
      sample('club-libreoffice.xlsx'),
      await gzipOf(sample('members.xlsx')),
      await zipOf({ 'a.csv': sample('plain.csv'), 'b.xlsx': sample('members.xlsx') }, { zip64: true }),
    ]
    const parts = partsOf([
      [
        ['a', 0],
        ['b', 1],
        ['c', 2],
      ],
      [['d', 3]],
    ])
    const SPLINTERS = [
      '',
      '<',
      '>',
      '"',
      '<!--',
      '<![CDATA[',
      '&#99999999;',
      '<row>',
      '</c>',
      '<c s="1e9"><v>1e999</v></c>',
      '<c r="ZZZZZZZZ1" s="-1"><v>-</v></c>',
      '9',
      '../',
      '\0',
    ]
    // Counted from the end, where an archive has its directory.
    const flipped = fc
      .tuple(
        fc.constantFrom(...packed),
        fc.array(fc.tuple(fc.oneof(fc.nat(), fc.nat(300)), fc.nat(255)), { minLength: 1, maxLength: 3 }),
      )
      .map(([bytes, changes]) => changes.reduce((file, [at, byte]) => file.with(-1 - (at % file.length), byte), bytes))
    const spliced = fc
      .tuple(
        fc.constantFrom(...Object.keys(parts), 'xl/0.xml', 'xl/0.xml'),
        fc.nat(),
        fc.nat(9),
        fc.constantFrom(...SPLINTERS),
      )
      .map(([name, at, cut, splinter]) => {
        const start = at % parts[name].length
        return { ...parts, [name]: parts[name].slice(0, start) + splinter + parts[name].slice(start + cut) }
      })
    const property = fc.asyncProperty(fc.oneof(flipped, spliced), async (file) => {
      const { status, body } = await ws.upload(file instanceof Uint8Array ? file : await zipOf(file))
      expect([201, 400, 413, 415], body.message).toContain(status)
    })
    await fc.assert(property, runs(8))
  },
  HOUR,
)

it(
  'gives the same rows in slices as in one go',
  async () => {
    const files = new Files(env.FILES, `${crypto.randomUUID()}/`)
    const repeated = (rows, count) => Array.from({ length: count }, (_, n) => rows[n % rows.length])
    // A slice of text ends after 50,000 lines, and one of a sheet after 12 MB.
    const spaced = (rows) => csvOf(repeated(rows, 300)).replaceAll(/\r\n(?=c\d+9@)/g, '\r\n'.repeat(2_000))
    const fileOf = {
      csv: (rows) => encode(spaced(rows), 'utf-8'),
      'csv with stray quotes': (rows) => encode(spaced(rows).replaceAll(/(?<=7@x\.io)/g, ',"'), 'utf-16be'),
      'csv with CR': (rows) => gzipOf(spaced(rows).replaceAll('\r\n', '\r')),
      workbook: (rows) => zipOf(partsOf(repeated(rows, 300), ' '.repeat(45_000))),
    }
    const property = fc.asyncProperty(table, fc.constantFrom(...Object.keys(fileOf)), async (rows, kind) => {
      const { members, open } = await storeUpload(files, '', new Blob([await fileOf[kind](rows)]).stream(), {})
      const { source } = await members[0].find()
      const { format, rows: blocks } = await open(source)
      const [whole, sliced] = [(await Array.fromAsync(blocks)).flat(), []]
      let slices = 0
      for (let cursor = {}; cursor; ) {
        const slice = await nextSlice(
          { files, folder: '', checkIn: async () => {} },
          source,
          format,
          JSON.parse(JSON.stringify(cursor)),
        )
        let next = (await slice.rows?.next()) ?? { done: true, value: slice.cursor }
        for (slices += slice.rows ? 1 : 0; !next.done; next = await slice.rows.next()) sliced.push(...next.value)
        cursor = next.value
      }
      expect(sliced).toEqual(whole)
      // A quote that stays open to the end leaves no place for a cut.
      if (!kind.includes('stray')) expect(slices).toBeGreaterThan(1)
      await files.deleteAll('')
    })
    await fc.assert(property, runs(0.5))
  },
  HOUR,
)
