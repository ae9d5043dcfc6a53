import { env } from 'cloudflare:workers'
import { describe, expect, it } from 'vitest'
import { INLINE_JOBS, newWorkspace } from '../../../test/harness/client'
import { encode, sample } from '../../../test/harness/files'
import { declaring, gzipOf, textCell, textRow, workbookOf, workbookParts, zipOf } from '../../../test/harness/workbooks'

const workspace = async () => (await newWorkspace()).with({ JOBS: INLINE_JOBS })
const storedFiles = async (ws) =>
  (await env.FILES.list({ prefix: ws.id })).objects.map(({ key }) => key.split('/').at(-1))
const failedRows = async (ws, { id }) => (await ws.get(`/api/imports/${id}/errors`)).body.split('\r\n').slice(1, -1)

async function read(file, query, confirmation) {
  const ws = await workspace()
  const result = await ws.import(file, confirmation, query)
  expect(await storedFiles(ws)).toEqual(['rows'])
  return { ...result, contacts: await ws.contents(), errors: await failedRows(ws, result) }
}

describe('a workbook', () => {
  it('gives Ana', async () => {
    expect(await read(sample('members.xlsx'))).toMatchObject({
      detected: { format: 'xlsx', delimiter: null },
      warnings: [],
      contacts: [{ email: 'ana@example.com', first_name: 'Ana' }],
    })
  })

  it('gives the contacts of its CSV, whichever program wrote it', async () => {
    const { contacts } = await read(sample('club-libreoffice.csv'))
    expect(contacts).toMatchObject([
      { phone: '447701234567', notes: 'Likes chess & <go>', custom_fields: { zip: '01067', born: '1985-05-15' } },
      { first_name: '王 😀', notes: 'Two\nlines', is_unsubscribed: true },
      { phone: '020 7946 0958', notes: '=1+1', custom_fields: { paid: '0.1' } },
    ])
    for (const program of ['libreoffice', 'openpyxl', 'xlsxwriter']) {
      const result = await read(sample(`club-${program}.xlsx`))
      expect(result.contacts, program).toEqual(contacts)
      expect(result, program).toMatchObject({
        sheet: 'Members',
        sheets: [
          { name: 'Lists', is_hidden: true, has_data: true },
          { name: 'Blank', is_hidden: false, has_data: false },
          { name: 'Members', is_hidden: false, has_data: true },
        ],
        warning_codes: ['other_sheets', 'title_skipped'],
      })
    }
  })

  it('is read from the sheet that is named or numbered', async () => {
    const ws = await workspace()
    const file = await workbookOf({
      sheets: { 2: textRow('a@x.io'), 2026: textRow('b@x.io'), Übrige: textRow('c@x.io') },
    })
    const firstCells = []
    for (const sheet of ['2', '2026', '3', 'übrige'])
      firstCells.push((await ws.upload(file, { sheet })).body.preview.rows[0][0])
    expect(firstCells).toEqual(['a@x.io', 'b@x.io', 'c@x.io', 'c@x.io'])
  })

  const NUMBERS = [
    [0, '4.47701234567E+11', '447701234567'],
    [11, '1.2345E+22', '12345000000000000000000'],
    [0, '12345678901234567890', '12345678901234567890'],
    [0, '0.30000000000000004', '0.3'],
    [0, '-1.5E-7', '-0.00000015'],
    ['00000', '501', '00501'],
    ['00000', '1234567', '1234567'],
    ['00000', '1.5', '1.5'],
    ['00000\\-0000', '5011234', '00501-1234'],
    ['0#" "##" "##" "##" "##', '612345678', '06 12 34 56 78'],
    ['0#\\.##\\.##', '61234', '06.12.34'],
    ['[<=9999999]###\\-####;\\(###\\)\\ ###\\-####', '2025550143', '(202) 555-0143'],
    ['\\+0', '447701234567', '+447701234567'],
    ['#', '0', '0'],
    ['#,##0.00 "USD"', '1234.567', '1234.567'],
    ['[$€-407]0', '20', '20'],
    [2, '12.5', '12.50'],
    [9, '0.07', '7%'],
    [49, '7', '7'],
    [14, '31182', '1985-05-15'],
    [31, '31182', '1985-05-15'],
    ['[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy', '31182.9', '1985-05-15'],
    ['[Red]mmm;@', '31182', '1985-05-15'],
    [22, '46023.395833333336', '2026-01-01T09:30:00'],
    ['h:mm AM/PM', '0.75', '18:00:00'],
    [46, '1.5', '36:00:00'],
    [14, '59', '1900-02-28'],
    [14, '61', '1900-03-01'],
    [14, '-1', '1899-12-29'],
    [14, '447701234567', '447701234567'],
  ]
  const CELLS = [
    ...NUMBERS.map(([, stored, text], i) => [`<c s="${i}"><v>${stored}</v></c>`, text]),
    ['<c t="s"><v>0</v></c>', '鈴木 一郎'],
    ['<c t="s"><v>2</v></c>', 'a\nb _x0041_ 😀 <&>'],
    ['<c t="str"><f>A1&amp;"x"</f><v>result</v></c>', 'result'],
    ['<c t="b"><v>1</v></c>', 'TRUE'],
    ['<c t="e"><v>#N/A</v></c>', '#N/A'],
    ['<c t="d"><v>1985-05-15T00:00:00Z</v></c>', '1985-05-15'],
    ['<c><f>1+1</f></c>', undefined],
  ]
  const strings = [
    '<r><t xml:space="preserve">鈴木 </t></r><r><rPr><b/></rPr><t>一郎</t></r><rPh sb="0" eb="2"><t>スズキ</t></rPh>',
    '',
    '<t>a_x000D_\nb _x005F_x0041_ &#x1F600; <![CDATA[<&>]]></t>',
  ]

  it.each([
    ['plain', (xml) => xml],
    ['prefixed', (xml) => xml.replace(/<(\/?)(?=[a-z])/gi, '<$1x:')],
    ['indented', (xml) => xml.replace(/<(?=row|c[ >]|v>|t[ >]|\/row|\/c>)/g, '\r\n  <')],
  ])('has the text of each kind of cell, in %s XML', async (_, restyle) => {
    const rows = CELLS.map(([cell], i) => `<row>${textCell(`c${i}@x.io`)}${cell}</row>`)
    const parts = workbookParts({
      sheets: { A: textRow('Email', 'Value') + rows.join('') },
      formats: NUMBERS.map(([format]) => format),
      strings,
    })
    const file = await zipOf(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, restyle(xml)])))
    const { contacts, warning_codes } = await read(file)
    expect(contacts.map(({ custom_fields }) => custom_fields.value)).toEqual(CELLS.map(([, text]) => text))
    expect(warning_codes).toEqual(['formula_without_value'])
  })

  it('goes by the references of rows and cells, and fails a row by its number', async () => {
    const at = (reference, text) => textCell(text).replace('<c', `<c r="${reference}"`)
    const rows = `<row r="900">${at('B900', 'Email')}${textCell('Company')}</row><row r="901" ht="9"/>
      <row r="905">${at('B905', 'a@x.io')}${at('AA905', 'far')}</row><row>${at('B906', 'nobody')}</row>
      <row r="2000">${at('B2000', 'b@x.io')}${at('AC2000', 'farther')}</row>
      <row r="2001">${at('B2001', 'c@x.io')}${at('XFD2001', 'too far')}</row>`
    const { contacts, errors } = await read(await workbookOf({ sheets: { A: rows } }))
    expect(contacts.map(({ custom_fields }) => custom_fields)).toEqual([{ column_27: 'far' }, { column_29: 'farther' }])
    expect(errors).toEqual([expect.stringMatching(/^906,"email: /), expect.stringMatching(/^2001,.*past column 500/)])
  })
})

describe('an archive', () => {
  const CLEANED = 'Email Address,First Name,MEMBER_RATING,CLEAN_TIME,TAGS\ncy@example.com,Cy,1,,\nnobody,No,1,,'
  const mailchimp = (options) =>
    zipOf(
      {
        'export/subscribed_members_export_1a.csv': `${new TextDecoder().decode(sample('mailchimp-subscribed.csv'))}\nnone\ncy@example.com`,
        'export/unsubscribed_members_export_1a.csv': sample('mailchimp-unsubscribed.csv'),
        'export/cleaned_members_export_1a.csv': CLEANED,
        '__MACOSX/export/._cleaned_members_export_1a.csv': '\0\x05\x16\x07',
        'export/.DS_Store': '\0\0\0\x01Bud1',
      },
      options,
    )

  it.each([{}, { level: 0 }, { zip64: true }])('of Mailchimp opts out whom it should: %j', async (options) => {
    const result = await read(await mailchimp(options), {}, { on_duplicate: 'skip' })
    expect(result).toMatchObject({
      detected: { source: 'mailchimp' },
      warning_codes: ['opted_out_file', 'opted_out_file'],
    })
    expect(result.members.map(({ is_read }) => is_read)).toEqual([true, true, true])
    expect(result.contacts).toMatchObject([
      { email: 'bo@example.com', first_name: 'Bo', is_unsubscribed: true },
      { email: 'cy@example.com', first_name: 'Cy', is_unsubscribed: true },
      { email: 'ana@example.com', first_name: 'Ana', is_unsubscribed: false, tags: ['Paris, FR', 'VIP'] },
    ])
    expect(result.errors).toEqual([
      expect.stringMatching(/^3,"In ""export\/cleaned_members_export_1a.csv"": email: .*,nobody,No,/),
      expect.stringMatching(/^4,"In ""export\/subscribed_members_export_1a.csv"": email: .*,none/),
    ])
  })

  it('gives one member where that is asked for', async () => {
    const { contacts, members } = await read(await mailchimp(), { member: 'unsubscribed_members_export_1a.csv' })
    expect(contacts).toMatchObject([{ email: 'bo@example.com', is_unsubscribed: true }])
    expect(members.map(({ is_read }) => is_read)).toEqual([false, true, false])
  })

  it('gives what its files give one by one, and names those that it cannot read', async () => {
    const readable = {
      ...Object.fromEntries(
        ['google.csv', 'outlook.csv', 'excel-german.csv', 'no-header.csv', 'phone.vcf', 'club-openpyxl.xlsx'].map(
          (name) => [name, sample(name)],
        ),
      ),
      'names.tsv': encode('Name\tMail\tZIP\nDi Ross\tdi@x.io\t007', 'utf-16le'),
      'kit.csv': 'first_name,email,created_at,status\nFy,fy@x.io,,cancelled',
      'more.ndjson': '{"email": "ed@x.io", "tags": ["a,b"], "zip": 7}',
    }
    const ws = await workspace()
    for (const file of Object.values(readable)) await ws.import(file)
    const unreadable = {
      'README.txt': 'Thank you\nfor it',
      'a.pdf': '%PDF-1.7',
      'b.csv': '',
      'c.zip': await zipOf({ a: 'a@x.io' }),
    }
    const { contacts, warnings, warning_codes } = await read(await zipOf({ ...unreadable, ...readable }))
    expect(contacts).toEqual(await ws.contents())
    expect(warnings.filter((_, i) => warning_codes[i] === 'file_skipped').sort()).toEqual([
      expect.stringMatching(/^"README.txt" .*no column/),
      expect.stringMatching(/^"a.pdf" .*PDF/),
      expect.stringMatching(/^"b.csv" .*empty/),
      expect.stringMatching(/^"c.zip" .*inside another/),
    ])
  })

  it.each(['excel-german.csv', 'members.xlsx'])('can be %s in gzip', async (name) => {
    expect((await read(await gzipOf(sample(name)))).contacts).toEqual((await read(sample(name))).contacts)
  })
})

it('refuses what it cannot read, says why, and keeps nothing', async () => {
  const ws = await workspace()
  const club = sample('club-xlsxwriter.xlsx')
  const withSheet = (rows) => workbookOf({ sheets: { A: textRow('a@x.io') + rows } })
  const stored = await zipOf({ 'a.csv': 'email\nana@x.io' }, { level: 0 })
  const shared = {
    sheets: { A: '<row><c t="s"><v>0</v></c></row>' },
    strings: ['<t>ana@x.io</t>', ...Array(9000).fill('<t>more</t>')],
  }
  const garbled = await zipOf(workbookParts(shared), { level: 0 })
  const rows = 'a@x.io\n'.repeat(300_000)
  const bomb = await gzipOf(new Uint8Array(101 * 2 ** 20).fill(97))
  const many = Object.fromEntries(Array.from({ length: 51 }, (_, i) => [`${i}.csv`, 'a@x.io']))
  for (const [file, expected, query] of [
    [sample('club-libreoffice.ods'), /^415 .*OpenDocument.*\.xlsx/],
    [Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0), /^415 .*Excel 97.*password/],
    [zipOf({ ...workbookParts({ sheets: {} }), 'xl/book.xml': '<document/>' }), /^415 .*another Office file/],
    [club.slice(0, -200), /^415 .*Excel workbook.*cut off/],
    [withSheet('<row><c>'), /^415 .*damaged/],
    [withSheet('<row><c t="s"><v>0</v></c></row>'), /^415 .*damaged/],
    [withSheet('<a>'.repeat(100)), /^415 .*damaged/],
    [workbookOf({ sheets: { A: '<row><c s="1"/></row>' } }), /^400 .*workbook is empty/],
    [club, /^400 sheet: .*no such sheet.*3 "Members"/, { sheet: '4' }],
    [club, /^400 sheet: The sheet "Blank" is empty/, { sheet: 'blank' }],
    [
      workbookOf({ sheets: { Cover: textRow('Our club'), List: textRow('a@x.io') } }),
      /^400 .*data in "List"/,
      { start: true },
    ],
    ['a@x.io', /^400 sheet: .*no workbook/, { sheet: '1' }],
    [club, /^400 member: .*no ZIP archive/, { member: 'a.csv' }],
    [stored, /^400 member: .*"a.csv"/, { member: 'b.csv' }],
    [stored.with(stored.lastIndexOf(64, stored.length - 80), 65), /^415 .*damaged/],
    [zipOf({ 'a.csv': 'a@x.io' }, { password: 'secret', zipCrypto: true }), /^415 .*password/],
    [zipOf({ '.DS_Store': 'x' }), /^400 .*archive is empty/],
    [zipOf({ 'a.pdf': '%PDF', 'b.csv': '' }), /^415 No file.*"a.pdf".*"b.csv"/],
    [zipOf(many), /^400 .*51 files/],
    [(await gzipOf(rows)).slice(0, -9), /^415 .*cut off/],
    [new Blob([await gzipOf('a@x.io\n'), await gzipOf('b@x.io\n')]), /^415 .*damaged/],
    [garbled.with(new TextDecoder('latin1').decode(garbled).indexOf('ana@'), 98), /^415 .*damaged/],
    [bomb, /^413 .*unpacks to over 100 MB/],
    [declaring(stored, 2 ** 31), /^413 .*unpacks to over 100 MB/],
    [declaring(await zipOf({ 'a.csv': 'a@x.io', 'b.csv': rows }), 100), /^413 .*more than it declares/],
    [declaring(await withSheet(textRow('b@x.io').repeat(150_000)), 5 * 2 ** 20), /^413 .*more than it declares/],
  ]) {
    const { status, body } = await ws.upload(await file, query)
    expect.soft(`${status} ${body.message}`).toMatch(expected)
  }
  expect([await ws.all('/api/imports'), await storedFiles(ws)]).toEqual([[], []])
})

it('tells a list of opt-outs that it must not be packed', async () => {
  const { status, body } = await (await workspace()).upload(sample('members.xlsx'), {}, '/api/opt-outs/import')
  expect(`${status} ${body.message}`).toMatch(/^415 .*Excel workbook.*cannot read here.*CSV UTF-8/)
})
