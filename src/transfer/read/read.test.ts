import { describe, expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { encode, inPieces } from '../../../test/harness/files'

async function read(file, query) {
  const ws = await newWorkspace()
  const result = await ws.import(file, {}, query)
  const errors = (await ws.get(`/api/imports/${result.id}/errors`)).body.split('\r\n').slice(1, -1)
  const contacts = await ws.contents()
  return {
    ...result,
    contacts,
    errors,
    who: contacts.map(({ email }) => email.split('@')[0]),
    failedLines: errors.map(Number.parseFloat),
  }
}

async function refusal(file, query) {
  const ws = await newWorkspace()
  const { status, body } = await ws.upload(file, query)
  expect((await ws.get('/api/imports')).body.total).toBe(0)
  return `${status} ${body.message}`
}

const fileOf = (names) => `email,first_name\n${names.map((name, i) => `c${i}@x.io,${name}\n`).join('')}`

describe('encodings', () => {
  it.each([
    ['windows-1252', ['Søren']],
    ['windows-1252', ['Zoë Møller', 'O’Neil', 'ÉMILE', 'Conceição', 'GROßE', 'Åsa à Paris', '£5 Shop']],
    ['windows-1252', ['Gäsô-Duçfîbä']],
    ['windows-1252', ['Guðrún Þórsdóttir']],
    ['windows-1250', ['Łukasz Wałęsa']],
    ['windows-1250', ['Jiří Dvořák']],
    ['iso-8859-2', ['Śliwiński', 'Bąk']],
    ['windows-1254', ['Şahin Yılmaz', 'Doğan']],
    ['macintosh', ['Søren Müller', 'Renée']],
    ['windows-1251', ['Иван Петров', 'Юлия']],
    ['koi8-r', ['Иван Петров']],
    ['windows-1253', ['Γιώργος Παπαδόπουλος']],
    ['windows-1256', ['ليلى', 'محمد علي']],
    ['shift_jis', ['鈴木']],
    ['shift_jis', ['山田 たろう', 'すずき はなこ', 'サトウ', 'わたなべ けんいち']],
  ])('detects %s by %j', async (encoding, names) => {
    const { detected, contacts } = await read(encode(fileOf(names), encoding))
    expect([detected.encoding, contacts.map((contact) => contact.first_name)]).toEqual([encoding, names])
  })

  it('shows both readings where two code pages fit, and takes the one it is told', async () => {
    const file = encode(fileOf(['Čech']), 'windows-1250')
    expect((await read(file)).warnings).toEqual([expect.stringMatching(/"Èech".*"Čech".*\?encoding=windows-1250/)])
    expect((await read(file, { encoding: 'cp1250' })).contacts[0].first_name).toBe('Čech')
    expect(await refusal(file, { encoding: 'klingon' })).toMatch(/^400 encoding:/)
  })

  it.each([
    ['shift_jis', ['鈴木', '渡辺', '田中', '山田', '林', 'サトウ']],
    ['euc-jp', ['鈴木', 'すずき']],
    ['gb18030', ['王', '张伟', '李娜']],
    ['big5', ['陳', '林志明']],
    ['euc-kr', ['김', '이민수']],
  ])('reads a single name in %s rightly, or offers that encoding', async (encoding, names) => {
    const ws = await newWorkspace()
    const bytes = encode(names.join('\n'), encoding)
    for (const [i, line] of String.fromCharCode(...bytes)
      .split('\n')
      .entries()) {
      const { body } = await ws.upload(Uint8Array.from(fileOf([line]), (byte) => byte.charCodeAt(0)))
      if (body.preview?.rows[0][1] !== names[i])
        expect(body.message ?? body.warnings.join(), names[i]).toContain(encoding)
    }
  })

  it('asks where it cannot tell', async () => {
    expect(await refusal(encode(fileOf(['王小明']), 'gbk'))).toMatch(/^400 .*encoding is unclear.*\?encoding=/)
  })

  it('finds the one letter that is not ASCII at the end of a long file', async () => {
    const { detected, contacts } = await read(
      inPieces(encode(fileOf([...Array(3000).fill('Ana'), 'Søren']), 'windows-1252'), 4096),
    )
    expect([detected.encoding, contacts.at(-1).first_name]).toEqual(['windows-1252', 'Søren'])
  })

  it('fails only the damaged row of a UTF-8 file', async () => {
    const file = new Uint8Array([
      ...encode(fileOf(['Zoë', 'Renée']), 'utf-8'),
      ...encode('s@x.io,Søren', 'windows-1252'),
    ])
    expect(await read(file)).toMatchObject({ contacts: [{ first_name: 'Zoë' }, {}], failedLines: [4] })
  })

  it.each(['utf-8', 'utf-16le'])('reads %s that arrives a byte at a time', async (encoding) => {
    const file = encode('\ufeffemail,notes\r\na@x.io,"王\r\n😀"\r\n', encoding)
    expect((await read(inPieces(file, 1))).contacts[0].notes).toBe('王\n😀')
  })
})

describe('files that are no contact list', () => {
  it.each([
    ['PK\x03\x04\x14\0[Content_Types].xml', /^415 .*Excel workbook.*CSV UTF-8/],
    ['PK\x03\x04mimetypeapplication/vnd.oasis.opendocument.spreadsheet', /^415 .*OpenDocument/],
    ['PK\x03\x04\x14\0contacts.csv', /^415 .*ZIP archive.*Unpack/],
    ['\xd0\xcf\x11\xe0\xa1\xb1', /^415 .*Excel 97/],
    ['\x1f\x8b\x08\0', /^415 .*compressed archive/],
    ['%PDF-1.7', /^415 .*PDF/],
    ['\x89PNG\r\n', /^415 .*image/],
    ['\x01\x02\x03\x04\0\0\0\x07', /^415 .*binary data/],
    ['\xff\xfe\0\0e\0\0\0', /^415 .*UTF-32/],
    ['<html><table><tr><td>a@x.io', /^415 .*HTML/],
    ['[\n  {"email": "a@x.io"}\n]', /^415 .*one JSON document/],
    ['', /^400 .*empty/],
    ['\n,,\n \n', /^400 .*empty/],
    [`email${',x'.repeat(500)}`, /^400 .*501 columns/],
    ['email,"name\na@x.io,Ana', /^400 .*header, in line 1/],
  ])('names %j', async (bytes, message) => {
    expect(await refusal(Uint8Array.from(bytes, (character) => character.charCodeAt(0)))).toMatch(message)
  })

  it('takes a text file that starts like an archive', async () => {
    expect((await read('PK,email,page\n1,a@x.io,xl/1')).who).toEqual(['a'])
  })
})

describe('broken CSV', () => {
  it.each([
    ['is never closed', 'b@x.io,"Bo\nc@x.io,Cy\nd@x.io,Di', [3]],
    ['meets a later quoted cell', 'b@x.io,"Bo\nc@x.io,Cy\nd@x.io,"Di, Ltd"', [3]],
    ['meets a later stray quote', 'b@x.io,"Bo\nc@x.io,Cy\nd@x.io,Di 5"', [3]],
    ['is closed on the next line', 'b@x.io,"Bo\nc@x.io,Cy 5"\nd@x.io,Di', [3]],
    ['is followed by text', 'b@x.io,"Bo" Chen\nc@x.io,Cy\nd@x.io,Di', [3]],
    ['is missing around a comma', 'b@x.io,Chen, Ltd\nc@x.io,Cy\nd@x.io,Di', [3]],
    ['comes after a cell of two lines', 'c@x.io,"C\ny"\n\nb@x.io,"Bo\nd@x.io,Di', [6]],
  ])('loses one row to a quote that %s', async (_, rows, failedLines) => {
    expect(await read(`email,company\na@x.io,Ana\n${rows}\n`)).toMatchObject({ who: ['a', 'c', 'd'], failedLines })
  })

  it('keeps a quoted note whole though one of its lines looks like a row', async () => {
    const notes = 'Referred by\nbob@x.io,the plumber\nlast year'
    expect((await read(`email,notes\na@x.io,"${notes}"\n`)).contacts).toMatchObject([{ email: 'a@x.io', notes }])
  })

  it('loses one row to an unclosed quote before a megabyte of others', async () => {
    const rows = Array.from({ length: 1100 }, (_, i) => `c${i}@x.io,${'n'.repeat(1000)}\n`).join('')
    expect(await read(`email,notes\nb@x.io,"Bo\n${rows}`)).toMatchObject({ created_rows: 1100, failedLines: [2] })
  })

  it('fails each of thousands of lines that close a quote and open the next', async () => {
    expect((await read(`email,name\n${'a@x.io","Ana\n'.repeat(10_000)}`)).failed_rows).toBe(10_000)
  })

  it('counts a first row that is too long', async () => {
    expect((await read(`email,essay\nb@x.io,${'x'.repeat(600_000)}\nc@x.io,short`)).failedLines).toEqual([2])
  })

  it('does not choose silently between two columns of addresses', async () => {
    expect(await refusal('Owner,Customer\no@x.io,c@x.io', { start: true })).toMatch(
      /^400 .*Both "Owner" and "Customer"/,
    )
    expect((await read('Reach at,Secondary email\na@x.io,b@x.io')).who).toEqual(['a'])
  })

  it('fails a row whose cell or line is too long', async () => {
    const { who, errors } = await read(
      `email,essay\na@x.io,${'x'.repeat(250_001)}\nb@x.io,${'x'.repeat(2_000_000)}\nc@x.io,short`,
    )
    expect([who, errors]).toEqual([
      ['c'],
      [expect.stringContaining('over 250000'), expect.stringContaining('over 500000')],
    ])
  })

  it('takes off the NUL that pads a cell', async () => {
    expect((await read('email,first_name\na@x.io,Ana\0')).contacts).toMatchObject([{ first_name: 'Ana' }])
  })

  it('reads what people type: spaces before quotes, short rows, inches and joined files', async () => {
    const { contacts, total_rows } = await read(
      'email, company\na@x.io, "Chen, Ltd"\nb@x.io\nemail, company\nc@x.io, 5" Disks',
    )
    expect([total_rows, contacts.map(({ company }) => company)]).toEqual([3, ['Chen, Ltd', null, '5" Disks']])
  })
})

describe('headers', () => {
  it.each([
    ['one column', 'Email\na@x.io', ['Email'], 1],
    ['addresses alone', 'a@x.io\nb@x.io', ['Column 1'], 2],
    ['a bad address in a first row without a header', 'kai(at)x.io,Kai\na@x.io,Ana', ['Column 1', 'Column 2'], 2],
    ['unknown headers', 'Wer;Wo\na@x.io;Lyon', ['Wer', 'Wo'], 1],
    ['a title with an address', 'Exported by,boss@x.io\nName,Email\nAna,a@x.io', ['Name', 'Email'], 1],
    ['a title that is a known word', 'Notes\nWer,Wo,Was\na@x.io,Lyon,x', ['Wer', 'Wo', 'Was'], 1],
    ['a first row without an address', 'Name,Email\nPlumber,\nAna,a@x.io', ['Name', 'Email'], 2],
    ['repeated and missing headers', 'email,tel,tel,\na@x.io,1,2,3', ['email', 'tel', 'tel 2', 'Column 4'], 1],
    ['commas inside a semicolon file', 'email;tags\na@x.io;a,b,c,d\nb@x.io;a,b,c,d', ['email', 'tags'], 2],
    ['no rows', 'email,name\n', ['email', 'name'], 0],
  ])('are found with %s', async (_, file, headers, total_rows) => {
    expect(await read(file)).toMatchObject({ preview: { headers }, total_rows })
  })

  it('come with a warning where they are a guess', async () => {
    expect((await read('Plumber,555\nAna,a@x.io')).summary).toContain('Line 1 was taken for the header')
    expect((await read('Members\n\nemail,name\na@x.io,Ana')).warnings).toEqual([
      'The text at the top was passed over: line 1.',
    ])
    expect((await read('email\na@x.io')).warnings).toEqual([])
  })

  it('do not make a full name the last name', async () => {
    const { contacts } = await read('First Name,Full Name,Email\n,Ana Ruiz,a@x.io')
    expect(contacts).toMatchObject([{ first_name: 'Ana', last_name: 'Ruiz' }])
  })

  it('can be named, as can the delimiter', async () => {
    expect((await read('Plumber,\nAna,a@x.io', { header_line: 0 })).total_rows).toBe(2)
    expect(await refusal('a@x.io,b;c@x.io')).toMatch(/^400 .*"," and ";".*\?delimiter=/)
    expect((await read('a@x.io,b;c@x.io', { delimiter: ';' })).who).toEqual(['c'])
  })
})

describe('vCard', () => {
  const card = (...lines) => ['BEGIN:VCARD', ...lines, 'END:VCARD', ''].join('\r\n')

  it('reads version 4.0, and keeps what has no field', async () => {
    const { contacts, warnings } = await read(
      card(
        'VERSION:4.0',
        'FN:Ana Ruiz',
        'EMAIL:old@x.io',
        'EMAIL;PREF=1:ana@x.io',
        'TEL;VALUE=uri;TYPE="voice,home":tel:+1-555',
        'ORG:Acme\\; Sons;Sales',
        'NOTE:One\\nTwo\\, C:\\\\new',
        'ADR:;;1 Main St;Lyon;;;',
        'BDAY:--0131',
        'CATEGORIES:starred,Choir',
        'PHOTO:data:image/png;base64,AAAA',
        ' BBBB',
      ),
    )
    expect(contacts).toEqual([
      {
        email: 'ana@x.io',
        other_emails: ['old@x.io'],
        stage: 'Joined',
        first_name: 'Ana',
        last_name: 'Ruiz',
        phone: '+1-555',
        company: 'Acme; Sons',
        notes: 'One\nTwo, C:\\new',
        is_unsubscribed: false,
        tags: ['Choir'],
        custom_fields: { email_2: 'old@x.io', department: 'Sales', address: '1 Main St, Lyon', birthday: '--0131' },
      },
    ])
    expect(warnings).toEqual(['Photos and other embedded files are not imported.'])
  })

  it('reads version 2.1 with soft line breaks, a code page and a large photo', async () => {
    const photo = ['PHOTO;JPEG;ENCODING=BASE64:', ...Array(9000).fill('A'.repeat(72)), '']
    const { contacts } = await read(
      card(
        'VERSION:2.1',
        'N;CHARSET=ISO-8859-1;QUOTED-PRINTABLE:M=F8ller;Zo=',
        '=EB',
        ...photo,
        'NOTE;ENCODING=QUOTED-PRINTABLE:a=0D=0Ab',
        'EMAIL;PREF;INTERNET:z@x.io',
      ),
    )
    expect(contacts).toMatchObject([{ first_name: 'Zoë', last_name: 'Møller', notes: 'a\nb' }])
  })

  it('reads what phones write: escaped quotes, a cut-off letter, their own groups, a fax first and no year', async () => {
    const { contacts, warnings } = await read(
      card(
        'EMAIL:a@x.io',
        'NOTE:Says \\"hello\\"',
        'ORG;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:Caf=C3=A9 S=C3=BCd=80',
        'N;ENCODING=QUOTED-PRINTABLE:M=FCller',
        'CATEGORIES:My Contacts,Choir',
        'TEL;WORK;FAX;PREF:1',
        'item1.TEL:2',
        'item1.X-ABLabel:_$!<HomeFAX>!$_',
        'TEL;HOME:3',
        'TEL;CELL:4',
        'BDAY;X-APPLE-OMIT-YEAR=1604:1604-02-03',
      ),
    )
    expect(contacts).toMatchObject([
      { notes: 'Says "hello"', company: 'Café Süd', last_name: 'Müller', tags: ['Choir'], phone: '4' },
    ])
    expect(contacts[0].custom_fields).toEqual({ fax: '1', fax_2: '2', phone_2: '3', birthday: '--02-03' })
    expect(warnings).toEqual([expect.stringMatching(/left out of the card that starts in line 1/)])
  })

  it('fails a card alone that has no address or no end', async () => {
    const file = `${card('FN:Plumber')}BEGIN:VCARD\r\nEMAIL:b@x.io\r\n${card('EMAIL:a@x.io')}BEGIN:VCARD\r\nEMAIL:c@x.i`
    expect(await read(file)).toMatchObject({ who: ['a'], failedLines: [1, 4, 9] })
  })
})

it('reads NDJSON with its types, and fails a bad line alone', async () => {
  const lines = [
    '{"email":"a@x.io","phone":555,"age":40,"tags":["a, b"],"is_unsubscribed":true}',
    '',
    '{"email":',
    '[1]',
    '{"email":"b@x.io","notes":null}',
  ]
  expect(await read(lines.join('\n'))).toMatchObject({
    contacts: [{ phone: '555', tags: ['a, b'], is_unsubscribed: true, custom_fields: { age: 40 } }, { notes: null }],
    failedLines: [3, 4],
  })
})

it.each([
  [['Paris, FR;vip', 'Lyon, FR'], ['Lyon, FR']],
  [['a|b', 'a|c', 'b|c', 'a|d', 'Lyon, FR'], ['Lyon, FR']],
  [
    ['a;b', 'c,d'],
    ['c', 'd'],
  ],
])('goes by the column %j to tell whether a comma separates tags', async (cells, tags) => {
  const { contacts } = await read(`email,tags\n${cells.map((cell, i) => `c${i}@x.io,"${cell}"\n`).join('')}`)
  expect(contacts.at(-1).tags).toEqual(tags)
})
