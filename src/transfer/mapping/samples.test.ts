// The files in test/samples, as they are and as people save them again.
import Papa from 'papaparse'
import { describe, expect, it } from 'vitest'
import { INLINE_JOBS, newWorkspace } from '../../../test/harness/client'
import { encode, sample } from '../../../test/harness/files'

const EXPECTED = JSON.parse(new TextDecoder().decode(sample('expected.json')))

const ENCODINGS = { 'excel-german.csv': 'windows-1252', 'outlook.csv': 'windows-1252', 'google-old.csv': 'utf-16le' }

const textOf = (name) => new TextDecoder(ENCODINGS[name] ?? 'utf-8').decode(sample(name))

async function imported(file) {
  const ws = (await newWorkspace()).with({ JOBS: INLINE_JOBS })
  const { failed_rows, total_rows, detected } = await ws.import(file)
  return { failed_rows, total_rows, source: detected.source, contacts: await ws.contents() }
}

function rewritten(text, options, change = (rows) => rows) {
  const rows = Papa.parse(text.replaceAll('\r\n', '\n'), {
    delimiter: text.includes(';;;') ? ';' : ',',
    skipEmptyLines: true,
  }).data
  return Papa.unparse(change(rows), options)
}

const withLineEnd = (end) => (text) => text.replace(/\r?\n/g, end)
const isHeader = (row) => !row.join().includes('@') && /e-?mail/i.test(row.join())

const ANY_FILE = {
  'a BOM': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => encode(`\ufeff${text}`, 'utf-16le'),
  'UTF-16BE without a BOM': (text) => encode(text, 'utf-16be'),
  LF: withLineEnd('\n'),
  CRLF: withLineEnd('\r\n'),
  CR: withLineEnd('\r'),
  'no last line end': (text) => text.trimEnd(),
  'blank lines around': (text) => `\n\n${text}\n \n`,
}

const CSV = {
  semicolons: (text) => rewritten(text, { delimiter: ';' }),
  tabs: (text) => rewritten(text, { delimiter: '\t' }),
  'a sep= line': (text) => `sep=|\r\n${rewritten(text, { delimiter: '|' })}`,
  'every cell quoted': (text) => rewritten(text, { quotes: true }),
  'upper-case headers': (text) =>
    rewritten(text, {}, (rows) => rows.map((row) => (isHeader(row) ? row.map((cell) => cell.toUpperCase()) : row))),
  'padded cells': (text) => rewritten(text, {}, (rows) => rows.map((row) => row.map((cell) => ` ${cell} `))),
  'empty rows': (text) => rewritten(text, {}, (rows) => rows.flatMap((row) => [row, row.map(() => '')])),
  'empty columns': (text) => rewritten(text, {}, (rows) => rows.map((row) => [...row, '', ''])),
  'a title': (text) => `Our contacts\n\n${rewritten(text, {})}`,
}

describe.each(Object.keys(EXPECTED))('%s', (name) => {
  it('gives the expected contacts', async () => {
    expect(await imported(sample(name))).toMatchObject(EXPECTED[name])
  })

  it('gives the same however it is saved', async () => {
    const clean = await imported(sample(name))
    const variants = Object.entries({ ...ANY_FILE, ...(name.endsWith('.csv') && CSV) })
    await Promise.all(
      variants.map(async ([variant, change]) => expect(await imported(change(textOf(name))), variant).toEqual(clean)),
    )
  })
})

it('keeps every other filled cell of a Google export as a custom field', async () => {
  const { source, contacts } = await imported(sample('google.csv'))
  expect([source, contacts[0].custom_fields]).toEqual([
    'google',
    {
      organization_title: 'Buyer',
      birthday: '1990-01-31',
      e_mail_1_label: '* Home',
      e_mail_1_value: 'ana.ruiz@example.org',
      phone_1_label: 'Mobile',
    },
  ])
})

it('takes from Outlook no name for an honorific, and no date for 0/0/00', async () => {
  const { source, contacts } = await imported(sample('outlook.csv'))
  expect([source, contacts[0].custom_fields.title, contacts[0].custom_fields.birthday]).toEqual([
    'outlook',
    'Dr.',
    undefined,
  ])
})

it.each([
  [
    'HubSpot',
    'Record ID,First Name,Email,Phone Number,Unsubscribed from all email,Marketing contact status\n1,Ana,a@x.io,555,true,Marketing contact\n2,Bo,b@x.io,,,Non-marketing contact',
    [
      { phone: '555', is_unsubscribed: true },
      { is_unsubscribed: false, custom_fields: { marketing_contact_status: 'Non-marketing contact' } },
    ],
  ],
  [
    'listmonk',
    'uuid,email,name,attributes,status\n1,a@x.io,Ana Ruiz,"{""age"": 40}",blocklisted\n2,b@x.io,Bo,{},enabled',
    [{ last_name: 'Ruiz', is_unsubscribed: true, custom_fields: { age: 40 } }, { is_unsubscribed: false }],
  ],
  [
    'Mailchimp, cleaned',
    'Email Address,MEMBER_RATING,CLEAN_TIME\na@x.io,1,2024-02-01 08:00:00',
    [{ is_unsubscribed: true }],
  ],
  [
    'Brevo',
    'EMAIL;NOM;PRENOM;ADDED_TIME;MODIFIED_TIME\na@x.io;Ruiz;Ana;03-04-2024;05-04-2024',
    [{ first_name: 'Ana', last_name: 'Ruiz', custom_fields: { added_time: '03-04-2024' } }],
  ],
  [
    'Airtable',
    '\ufeffName,Reach them at,Do not contact,VIP\n"Ruiz, Ana",a@x.io,checked,checked',
    [
      {
        email: 'a@x.io',
        first_name: 'Ana',
        last_name: 'Ruiz',
        is_unsubscribed: true,
        custom_fields: { vip: 'checked' },
      },
    ],
  ],
  [
    'German Outlook',
    'Vorname,Name,Telefon geschäftlich,Mobiltelefon,E-Mail-Adresse,Kategorien\nAna,Ruiz,111,222,a@x.io,"Chor;Paris, FR"',
    [{ last_name: 'Ruiz', phone: '222', tags: ['Chor', 'Paris, FR'], custom_fields: { telefon_geschäftlich: '111' } }],
  ],
  [
    'Spanish',
    'Nombre,Apellidos,Correo electrónico,Empresa\nAna María,Ruiz Soto,a@x.io,Acme',
    [{ first_name: 'Ana María', last_name: 'Ruiz Soto', company: 'Acme' }],
  ],
  [
    'Italian',
    'Nome,Cognome,Indirizzo e-mail,Cellulare\nAna,Ruiz,a@x.io,555',
    [{ first_name: 'Ana', last_name: 'Ruiz', phone: '555' }],
  ],
  [
    'Dutch',
    'Voornaam,Achternaam,E-mailadres,Afgemeld\nAna,Ruiz,a@x.io,ja',
    [{ first_name: 'Ana', is_unsubscribed: true }],
  ],
  [
    'Polish',
    'Imię,Nazwisko,Adres e-mail,Uwagi\nAna,Ruiz,a@x.io,ok',
    [{ first_name: 'Ana', last_name: 'Ruiz', notes: 'ok' }],
  ],
  ['Russian', 'Фамилия,Имя,Эл. почта\nРуис,Анна,a@x.io', [{ first_name: 'Анна', last_name: 'Руис' }]],
])('knows the headers of %s', async (_, file, contacts) => {
  expect(await imported(file)).toMatchObject({ failed_rows: 0, contacts })
})
