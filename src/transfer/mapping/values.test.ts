// What the cells of other products' files mean.
import { describe, expect, it } from 'vitest'
import { INLINE_JOBS, newWorkspace } from '../../../test/harness/client'
import { mappedColumns } from './plan'
import { RowSurvey } from './survey'

const workspace = async () => (await newWorkspace()).with({ JOBS: INLINE_JOBS })

async function imported(file, { ws, confirmation } = {}) {
  ws ??= await workspace()
  return { ...(await ws.import(file, confirmation)), contacts: await ws.contents(), ws }
}

/** One file, in which each cell has a row of its own under its header. Gives the cells that have opted their row out. */
async function optedOutBy(cellsByHeader) {
  const headers = Object.keys(cellsByHeader)
  const cases = headers.flatMap((header) => cellsByHeader[header].map((cell) => [header, cell]))
  const rows = cases.map(([own, cell], i) => [`c${i}@x.io`, ...headers.map((header) => (header === own ? cell : ''))])
  const { contacts, failed_rows } = await imported([['email', ...headers], ...rows].join('\n'))
  expect(failed_rows).toBe(0)
  return cases.filter((_, i) => contacts[i].is_unsubscribed).map((each) => each.join(': '))
}

describe('opt-outs', () => {
  // The first cell lets mail through, and the others refuse it.
  const PLAIN = {
    email_disabled: ['false', 'true'],
    is_opt_out: ['0', '1'],
    'No Bulk Emails (User Opt Out)': ['0', '1'],
    Bounced: ['no', 'yes', 'hard', '2026-01-05'],
    'Hard bounces': ['0', '2'],
    email_opt_in: ['t', 'f'],
    'Exclude from mailings': ['no', 'yes'],
    'Remove from list': ['no', 'yes'],
    'No Contact': ['no', 'yes'],
    'Do not solicit': ['no', 'yes'],
    'Refuse les emails': ['non', 'oui'],
    'No desea recibir correos': ['no', 'sí'],
    'Cancelou inscrição': ['não', 'sim'],
    'Отказ от рассылки': ['нет', 'да'],
    'Abonelikten çıktı': ['hayır', 'evet'],
    'Email consent withdrawn': ['no', 'yes'],
    marked_email_as_spam: ['false', 'true'],
    'Keine E-Mails erwünscht': ['nein', 'ja'],
    配信停止フラグ: ['0', '1'],
    'Accepte les emails': ['oui', 'non'],
    'Recebe emails': ['sim', 'não'],
    'Iscritto alla newsletter': ['sì', 'no'],
    'Zgoda marketingowa': ['tak', 'nie'],
    メール配信: ['可', '不可'],
    'Newsletter Opt-in/out': ['in', 'out'],
    'Email status': [
      'not bounced',
      'Unsubscribed by admin',
      'Bounced (hard)',
      'Unsubscribed - spam complaint',
      'Abgemeldet am 01.02.2024',
    ],
    Status: ['active', 'unreachable', 'junk', 'Spam complaint', 'отписан'],
    HasOptedOutOfEmail: ['false', 'true'],
    IsEmailBounced: ['false', 'TRUE'],
    'Email hard bounce reason': ['N/A', 'Mailbox does not exist'],
    'Invalid email address': ['false', 'true'],
    'Email Marketing Consent': ['SUBSCRIBED', 'UNSUBSCRIBED'],
    'Email Suppressions': ['[]', 'USER_SUPPRESSED'],
    'Email permission status': ['Implied', 'Unsubscribed', 'Removed'],
    'Email Opt-out Date': ['0000-00-00', '3/4/2025'],
    can2_subscription_status: ['subscribed', 'bouncing', 'spam_complaint'],
    subscriber_type: ['regular', 'undeliverable', 'complained', 'removed'],
    email1_is_bad: ['false', 'true'],
    Subscribed: ['2024-03-01 10:00:00', 'no'],
    Unsubscribed: ['no', '2024-03-01 10:00:00'],
    Newsletter: ['weekly', 'nein'],
    'OK to email?': ['Y', 'N'],
    'Keine Werbung': ['nein', 'x'],
    'Newsletter abgemeldet am': ['', '01.02.2025'],
    'Ne pas contacter': ['non', 'oui'],
    'Consentimiento marketing': ['sí', 'no'],
    'Zgoda na newsletter': ['tak', 'nie'],
    メール配信停止: ['いいえ', 'はい'],
    'Lead Status': ['Unreachable', 'Do Not Contact', 'Opted out'],
    Anything: ['fine', 'unsubscribed'],
  }

  it('are honoured by header or by value, whoever wrote the file', async () => {
    const refusals = Object.entries(PLAIN).flatMap(([header, [, ...cells]]) =>
      cells.map((cell) => `${header}: ${cell}`),
    )
    expect(await optedOutBy(PLAIN)).toEqual(refusals)
  })

  it('are not read into columns that mean something else', async () => {
    const others = {
      active_subscription: ['false'],
      do_not_email: ['0'],
      do_not_phone: ['1'],
      do_not_mail: ['1'],
      sms_opt_out: ['true'],
      mobile_opt_in: ['false'],
      can2_sms_status: ['unsubscribed'],
      'Accepts SMS Marketing': ['no'],
      'Bounce count': ['0', '1'],
      'Soft bounces': ['3'],
      Bounced: ['soft'],
      'Bounce reason': ['Mailbox full'],
      'Cheque bounced': ['yes'],
      'Payment status': ['bounced'],
      'Photo consent': ['no'],
      'Gift Aid': ['opted out'],
      'Double opt-in': ['no'],
      'Unsubscribe link': ['https://x.io/u/1'],
      'Fecha de baja': ['01/02/2025'],
      Status: ['cancelled', 'inactive', 'Unsubscribed from SMS', 'Bounced (soft)', 'never unsubscribed'],
      Room: ['cleaned'],
    }
    expect(await optedOutBy(others)).toEqual([])
  })

  it("take Kit's cancelled for one", async () => {
    const { contacts } = await imported('first_name,email,created_at,status\nBo,bo@x.io,,cancelled')
    expect(contacts[0].is_unsubscribed).toBe(true)
  })

  it('count far below the sample and in a defined field, unless the mapping sends the column elsewhere', async () => {
    const ws = await workspace()
    await ws.field('unsubscribed', 'boolean')
    const quiet = Array.from({ length: 210 }, (_, i) => `c${i}@x.io,,,,`)
    const late = ['a@x.io,yes,,,', 'b@x.io,,do not email,,', 'c@x.io,,,yes,', 'd@x.io,,,,yes']
    const file = ['email,Bounced,Remark,Unsubscribed,Opted out of email', ...quiet, ...late].join('\n')
    await ws.import(file, { mapping: { Bounced: 'custom_fields.bounced', 'Opted out of email': 'custom_fields.old' } })
    expect(await ws.contents({ is_unsubscribed: true })).toMatchObject([
      { email: 'a@x.io', custom_fields: { bounced: 'yes' } },
      { email: 'b@x.io' },
      { email: 'c@x.io', custom_fields: { unsubscribed: true } },
    ])
  })

  it("are not read into the custom fields of Tagbook's own export", async () => {
    const ws = await workspace()
    await ws.contact('ana@x.io', { custom_fields: { bounced: 'yes', remark: 'unsubscribed' } })
    for (const format of ['csv', 'ndjson', 'vcf']) {
      const { contacts } = await imported((await ws.get('/api/contacts/export', { format })).body)
      expect(contacts).toEqual(await ws.contents())
    }
  })
})

it('warns of a doubtful opt-out, with its columns and lines', async () => {
  const rows = [
    'a@x.io,active,0,,',
    'b@x.io,inactive,0,,',
    'c@x.io,,3,,',
    'd@x.io,,,Do not email her,',
    'e@x.io,cleaned,3,,',
    'f@x.io,,,,yes',
  ]
  const { warning_codes, warnings } = await imported(['email,Status,Bounces,Notes,do_not_phone', ...rows].join('\n'))
  expect([warning_codes, warnings[0]]).toEqual([
    ['doubtful_opt_out'],
    expect.stringMatching(/"Status", "Bounces", "Notes" .* lines 3, 4, 5\./),
  ])
})

it('lets no value that a spreadsheet has damaged replace a good one', async () => {
  const ws = await workspace()
  await ws.load(6, () => ({ phone: '+447700900123', custom_fields: { card: '123456789012' } }))
  const phones = ['4.47701E+11', '4,47701E+11', '#¿NOMBRE?', '-899', '4.47700900124E+11', '447700900125.0']
  const file = [
    'email;phone;card',
    ...phones.map((phone, i) => `c${i}@example.com;${phone};${i ? '1.5E+3' : '1.23457E+11'}`),
  ]
  const { contacts, warnings } = await imported(file.join('\n'), { ws, confirmation: { clear_blank: true } })
  expect(contacts.map(({ phone }) => phone)).toEqual([
    ...Array(4).fill('+447700900123'),
    '447700900124',
    '447700900125',
  ])
  expect(contacts.slice(0, 2).map(({ custom_fields }) => custom_fields.card)).toEqual(['123456789012', '1.5E+3'])
  expect(warnings).toEqual([expect.stringMatching(/spreadsheet .*"phone", "card", in lines 2, 3, 4, 5:/)])
})

it('takes no fax for the phone', async () => {
  const header = `E-mail 1 - Value,${[1, 2, 3].map((n) => `Phone ${n} - Label,Phone ${n} - Value`)}`
  const rows = ['a@x.io,Work Fax,1,Home,2,Mobile,3', 'b@x.io,Home,1,Mobile,2,,', 'c@x.io,Pager,1,,,,']
  const { contacts } = await imported([header, ...rows].join('\n'))
  expect(contacts).toMatchObject([
    { phone: '3', custom_fields: { phone_1_value: '1', phone_2_value: '2' } },
    { phone: '1' },
    { phone: null, custom_fields: { phone_1_value: '1' } },
  ])
})

describe('addresses', () => {
  const addressesOf = ({ contacts }) => contacts.map(({ email, other_emails }) => [email, ...other_emails])

  it('are read with their names, and several to a cell', async () => {
    const cells = [
      'Ana María Ruiz <ana@x.io>',
      'bo@x.io; bo@x.org',
      'Chen, Cy <cy@x.io>, Di Chen <di@x.io>',
      'mailto:ed@x.io / ed@x.org (work)',
      'fay ruiz@x.io',
      'gus,ruiz@x.io',
    ]
    const result = await imported(['email', ...cells.map((cell) => `"${cell}"`)].join('\n'))
    expect([addressesOf(result), result.failed_rows]).toEqual([
      [['ana@x.io'], ['bo@x.io', 'bo@x.org'], ['cy@x.io'], ['ed@x.io', 'ed@x.org']],
      2,
    ])
    expect(result.contacts).toMatchObject([{ first_name: 'Ana' }, {}, { first_name: 'Cy', last_name: 'Chen' }, {}])
  })

  it("come from each of the contact's own columns, and find the contact in the next file", async () => {
    const file = [
      'Email 3,Email Home,Email Work,Assistant Email,other_emails',
      'a3@x.io,a@x.io,a@x.org,boss@x.io,"a4@x.io,a5@x.io"',
      'n/a,,b@x.org,boss@x.io,"[""b2@x.io""]"',
    ]
    const { ws } = await imported(file.join('\n'))
    const result = await imported('Email,Company\na@x.org,Acme', { ws })
    expect([addressesOf(result), result.contacts[0].company]).toEqual([
      [
        ['a@x.io', 'a@x.org', 'a3@x.io', 'a4@x.io', 'a5@x.io'],
        ['b@x.org', 'b2@x.io'],
      ],
      'Acme',
    ])
  })

  it('get a warning where people of different names share one', async () => {
    const rows = [
      'f@x.io,Paul,Ruiz',
      'a@x.io,Ana,Ruiz',
      'a@x.io,Ana María,Chen',
      'a@x.io,A.,',
      'a@x.io,,',
      'F@x.io,Paula,',
    ]
    const { body } = await (await workspace()).upload(['email,first_name,last_name', ...rows].join('\n'))
    expect([body.warning_codes, body.warnings[0]]).toEqual([['shared_address'], expect.stringContaining('lines 2, 7.')])
  })

  it('are missed for the true cause', async () => {
    const ws = await workspace()
    for (const [file, cause] of [
      ['BEGIN:VCARD\nN:Chen;Bo;;;\nTEL:555\nEND:VCARD', /No card .* is_email_optional/],
      ['name,phone\nBo,555', /hold no email address.* is_email_optional/],
      ['id,first_name\n1,Ana,,ana@x.io', /names 2 of the 4 columns of line 2/],
      ['# contacts\n{"email":"ana@x.io"}', /look like NDJSON/],
      ['name,Referrer email\nBo,ana@x.io', /If "Referrer email" has the contacts' own/],
    ])
      expect((await ws.upload(file, { start: true })).body.message).toMatch(cause)
  })
})

it('names the stages that the workspace lacks', async () => {
  const { warning_codes, warnings } = await imported('email,Stage\na@x.io,Prospect\nb@x.io,PROSPECT\nc@x.io,Lost')
  expect([warning_codes, warnings[0]]).toEqual([
    ['unknown_stage'],
    expect.stringContaining('"Prospect", "Lost", as in lines 2, 3, 4'),
  ])
})

it('puts a sign-up date under a key that can be defined and sorted on', async () => {
  const { ws } = await imported('email,created_at\na@x.io,2021-05-01T10:00:00.000Z\nb@x.io,2019-05-01T10:00:00.000Z')

  expect(await ws.who({ sort: 'signed_up_at' })).toEqual(['b', 'a'])
})

it("suggests each custom field's type from its values", async () => {
  const columns = {
    Amount: [['1,200.50', '3', '', '7'], 'number'],
    Orders: [['0', '1', '1', '0'], 'number'],
    Paid: [['yes', 'no', 'TRUE', ''], 'boolean'],
    Renewal: [['31/01/2026', '01/02/2026', '', ''], 'date'],
    Birthday: [['31182', '--0203', '', ''], 'date'],
    'Date added': [['', '', '', ''], 'date'],
    ZIP: [['10115', '10115', '75001', '75001'], 'text'],
    Badge: [['007', '12', '13', '14'], 'text'],
    Sponsor: [['s@x.io', '', '', ''], 'email'],
    Site: [['https://x.io', 'www.x.org', '', ''], 'url'],
    Plan: [['pro', 'free', 'Pro', 'free'], 'select', ['free', 'pro']],
    Office: [['Lyon, FR', 'Paris, FR', 'Lyon, FR', 'Paris, FR'], 'select', ['Lyon, FR', 'Paris, FR']],
    Likes: [['a, b', 'b', 'a', 'b, a'], 'multi_select', ['a', 'b']],
    Town: [['Lyon', 'Nice', 'Metz', 'Lyon'], 'text'],
    Empty: [['', '', '', '']],
  }
  const rows = [0, 1, 2, 3].map((i) => `c${i}@x.io,${Object.values(columns).map(([cells]) => `"${cells[i]}"`)}`)
  const { body } = await (await workspace()).upload([`email,${Object.keys(columns)}`, ...rows].join('\n'))
  expect(body.suggestions.slice(1).map(({ header, type, options }) => [header, type, options])).toEqual(
    Object.entries(columns).map(([header, [, type, options]]) => [header, type, options]),
  )
})

it('surveys a file in parts as it would at once, in a state that stops growing', () => {
  const suggestions = ['email', 'first_name', 'stage'].map((header) => ({ header, field: header, confidence: 1 }))
  const start = (state) =>
    new RowSurvey(
      { detected: { format: 'csv', source: null }, commasInNames: [], suggestions },
      { columns: mappedColumns(suggestions), constants: {}, tags: [], clear_blank: false },
      { fields: [], stages: [] },
      state,
    )
  let survey = start()
  for (let line = 1; line <= 8_000; line++) {
    survey.read({ line, cells: line === 4_001 ? ['c4000@x.io', 'Leo'] : [`c${line}@x.io`, 'Ana', `Stage ${line}`] })
    if (line % 2_000 === 0) survey = start(JSON.parse(JSON.stringify(survey)))
  }
  expect(survey.warnings()).toMatchObject([
    { code: 'unknown_stage', count: 7_999 },
    { code: 'shared_address', count: 1, lines: [4_000, 4_001] },
  ])
  expect([survey.unknownStages().length, survey.toJSON().people.flat().length]).toEqual([20, 2_999])
})

it('makes no blend of two people at one address, and counts the opt-out of either', async () => {
  const { contacts, failed_rows } = await imported(
    'email,first_name,last_name,Unsubscribed\nf@x.io,Ana,Ruiz,\nf@x.io,Leo,,yes',
  )
  expect([failed_rows, contacts]).toMatchObject([1, [{ first_name: 'Ana', last_name: 'Ruiz', is_unsubscribed: true }]])
})

it('imports a phone book twice without duplicates, where addresses are optional', async () => {
  const ws = await workspace()
  await ws.put('/api/settings', { is_email_optional: true })
  for (const file of ['BEGIN:VCARD\nN:Chen;Bo;;;\nTEL:+12025550100\nEND:VCARD', 'name,phone\nBo Chen,+1 202 555 0100'])
    await ws.import(file, { clear_blank: true })
  expect(await ws.contents()).toMatchObject([{ email: '', first_name: 'Bo' }])
})
