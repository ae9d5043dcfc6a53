import { env } from 'cloudflare:workers'
import { describe, expect, inject, it } from 'vitest'
import { LOST_JOBS, newWorkspace, request } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'
import { inPieces, sample } from '../../../test/harness/files'
import { logLines } from '../../../test/harness/log'

function formOf(fields) {
  const form = new FormData()
  for (const [name, value] of fields) form.append(name, value)
  return form
}

const storedFiles = async (ws) => (await env.FILES.list({ prefix: ws.id })).objects

describe('uploading', () => {
  it('previews a form upload, and imports nothing before it is confirmed', async () => {
    const ws = await newWorkspace()
    const { status, body } = await ws.upload(
      formOf([['file', new File([sample('excel-german.csv')], 'Mitglieder März.csv')]]),
    )
    expect(status).toBe(201)
    expect(body).toMatchObject({
      filename: 'Mitglieder März.csv',
      status: 'pending',
      detected: { format: 'csv', encoding: 'windows-1252', delimiter: ';', source: null },
      preview: {
        headers: ['Vorname', 'Nachname', 'E-Mail', 'Firma'],
        rows: [['Søren', 'Müller', ' Soren@Example.com ', 'Bäckerei Süd'], expect.anything(), expect.anything()],
      },
      total_rows: 3,
      processed_rows: 0,
      summary: null,
    })
    expect(body.suggestions[0]).toEqual({ header: 'Vorname', field: 'first_name', confidence: 1 })
    expect(await ws.count()).toBe(0)

    const path = `/api/imports/${body.id}`
    expect((await ws.post(`${path}/confirm`)).status).toBe(202)
    expect((await ws.ended(path)).summary).toContain('Read 3 rows: 2 created, 0 updated, 0 skipped, 1 failed.')
    expect([(await ws.post(`${path}/confirm`, {})).status, (await ws.post(`${path}/cancel`)).status]).toEqual([
      409, 409,
    ])
    expect((await ws.all('/api/events')).slice(0, 3).map(({ type }) => type)).toEqual([
      'import.completed',
      'contact.created',
      'import.started',
    ])
    await expectDerivedData(ws)
  })

  it.each([{}, { 'Content-Type': 'application/json' }])(
    'is confirmed by an empty body with the headers %j',
    async (type) => {
      const ws = await newWorkspace()
      const path = `/api/imports/${(await ws.upload('a@x.io')).body.id}`
      const send = (text) =>
        request(`${path}/confirm`, {
          method: 'POST',
          headers: { Authorization: `Bearer ${ws.token}`, ...type },
          body: new Blob([text]).stream(),
        })
      expect([(await send('tags=a')).status, (await send('')).status]).toEqual([type['Content-Type'] ? 400 : 415, 202])
      expect((await ws.ended(path)).created_rows).toBe(1)
    },
  )

  it('starts at once when asked, and lists the newest first', async () => {
    const ws = await newWorkspace()
    await ws.upload('a@x.io', { filename: 'first.csv' })
    const { body } = await ws.upload('b@x.io', { filename: 'second.csv', start: true })
    await ws.ended(`/api/imports/${body.id}`)
    expect(await ws.all('/api/imports', { limit: 1 })).toMatchObject([
      { filename: 'second.csv', status: 'completed' },
      { status: 'pending' },
    ])
    expect(await ws.who()).toEqual(['b'])
  })

  it.each([1, 7])('reads a form that arrives %i bytes at a time, and refuses one that is cut off', async (size) => {
    const ws = await newWorkspace()
    const encoded = new Response(formOf([['file', new File(['email\r\na@x.io\r\n--\r\n'], 'a.csv')]]))
    const headers = { Authorization: `Bearer ${ws.token}`, 'Content-Type': encoded.headers.get('Content-Type') }
    const bytes = await encoded.bytes()
    const send = (body) => request('/api/imports', { method: 'POST', headers, body: inPieces(body, size) })
    expect((await send(bytes)).body).toMatchObject({ filename: 'a.csv', preview: { rows: [['a@x.io'], ['--']] } })
    expect((await send(bytes.slice(0, -45))).status).toBe(400)
  })

  it.each([
    ['no file', []],
    ['another field', [['upload', new File(['a@x.io'], 'a.csv')]]],
    [
      'two files',
      [
        ['file', new File(['a@x.io'], 'a.csv')],
        ['file', new File(['b@x.io'], 'b.csv')],
      ],
    ],
    ['no email column', [['file', new File(['name\nAna'], 'a.csv')]]],
  ])('refuses a form with %s, and keeps nothing', async (_, fields) => {
    const ws = await newWorkspace()
    expect((await ws.upload(formOf(fields), { start: true })).status).toBe(400)
    expect([await ws.all('/api/imports'), await storedFiles(ws)]).toEqual([[], []])
  })

  it('refuses a file over 100 MB, at once where its length is told', async () => {
    const ws = await newWorkspace()
    const megabyte = new TextEncoder().encode('a@x.io\n\n'.repeat(131_072))
    let sent = 0
    const endless = () =>
      new ReadableStream({ pull: (stream) => ++sent && stream.enqueue(megabyte.slice()) }, { highWaterMark: 0 })
    const headers = { Authorization: `Bearer ${ws.token}`, 'Content-Length': String(100 * 2 ** 20 + 1) }
    expect([(await request('/api/imports', { method: 'POST', headers, body: endless() })).status, sent]).toEqual([
      413, 0,
    ])
    expect([(await ws.upload(endless())).status, sent, await storedFiles(ws)]).toEqual([413, 202, []])
  })

  it('refuses a file of over 5,000,000 rows', async () => {
    const ws = await newWorkspace()
    const { status, body } = await ws.upload(
      inPieces(new TextEncoder().encode(`email\n${'x\n'.repeat(5_000_001)}`), 65_536),
    )
    expect([status, body.message, await storedFiles(ws)]).toEqual([413, expect.stringContaining('5000000 rows'), []])
  })

  it('allows a workspace 60 uploads in 10 minutes', async () => {
    const ws = (await newWorkspace()).with({ RATE_LIMIT: undefined })
    for (let i = 0; i < 58; i++) await ws.upload('a@x.io')
    const last = await Promise.all([1, 2, 3].map(() => ws.upload('a@x.io')))
    expect(last.map(({ status }) => status).sort()).toEqual([201, 201, 429])
    expect(Number((await ws.upload('a@x.io')).headers.get('Retry-After'))).toBeGreaterThan(400)
    await env.DB.exec('UPDATE imports SET created_at = created_at - 600000')
    expect((await ws.upload('a@x.io')).status).toBe(201)
  })
})

describe('known contacts', () => {
  async function afterImport(file, confirmation) {
    const ws = await newWorkspace()
    const fields = { first_name: 'Ana', custom_fields: { city: 'Lyon' }, tags: ['lead'] }
    await ws.contact('ana@example.com', fields)
    await ws.contact('gone@example.com', { is_unsubscribed: true })
    const result = await ws.import(file, confirmation)
    const [ana, gone, ...others] = await ws.contents()
    return { ...result, ana, gone, others }
  }

  it.each([
    'subscribed\ngone@example.com,true',
    'unsubscribed\ngone@example.com,no',
    'status\ngone@example.com,subscribed',
    'subscribed\ngone@example.com,',
  ])('re-subscribes no one for %j', async (file) => {
    const { gone } = await afterImport(`email,${file}`, { clear_blank: true, constants: { is_unsubscribed: false } })
    expect(gone.is_unsubscribed).toBe(true)
  })

  it.each([
    ['false', true],
    ['Nein', true],
    ['0', true],
    ['unsubscribed', true],
    ['', false],
    ['TRUE', false],
  ])('reads subscribed=%j as unsubscribed: %s', async (cell, expected) => {
    expect((await afterImport(`email,subscribed\nana@example.com,${cell}`)).ana.is_unsubscribed).toBe(expected)
  })

  it.each(['NULL', 'N/A', '0000-00-00 00:00:00'])('takes unsubscribed_at=%s for never', async (cell) => {
    expect((await afterImport(`email,unsubscribed_at\nana@example.com,${cell}`)).ana.is_unsubscribed).toBe(false)
  })

  it("puts a row's own consent before a constant", async () => {
    const { ana } = await afterImport('email,subscribed\nana@example.com,yes', { constants: { is_unsubscribed: true } })
    expect(ana.is_unsubscribed).toBe(false)
  })

  it('does not guess at consent', async () => {
    expect((await afterImport('email,subscribed\nnew@example.com,maybe')).failed_rows).toBe(1)
  })

  it('keeps what an empty cell leaves out, unless told to clear it', async () => {
    const file = 'email,first_name,last_name,city,tags\nana@example.com,,Ruiz,,'
    expect((await afterImport(file)).ana).toMatchObject({
      first_name: 'Ana',
      last_name: 'Ruiz',
      custom_fields: { city: 'Lyon' },
      tags: ['lead'],
    })
    const { ana } = await afterImport(file, { clear_blank: true })
    expect([ana.first_name, ana.custom_fields, ana.tags]).toEqual([null, {}, ['lead']])
  })

  it('adds tags and removes none', async () => {
    expect((await afterImport('email,tags\nana@example.com,"customer,vip"')).ana.tags).toEqual([
      'customer',
      'lead',
      'vip',
    ])
  })

  it('makes one contact of two spellings in a file', async () => {
    expect(await afterImport('Bo@example.com\nbo@example.com')).toMatchObject({
      created_rows: 1,
      updated_rows: 1,
      others: [{}],
    })
  })

  it('skips them when asked', async () => {
    const file = 'email,first_name,tags\nana@example.com,Other,x\nbo@example.com,Bo,\nbo@example.com,Other,'
    expect(await afterImport(file, { on_duplicate: 'skip' })).toMatchObject({
      created_rows: 1,
      skipped_rows: 2,
      ana: { first_name: 'Ana', tags: ['lead'] },
      others: [{ first_name: 'Bo' }],
    })
  })
})

describe('mapping', () => {
  const FILE =
    'Email,Login,Phone,Town,Club,Secret,Company\nold@x.io,a@x.io,555,Lyon,chess;go,1234,\nolder@x.io,b@x.io,,,,,Own'

  it('sends columns to fields, tags, custom fields or nowhere, and sets constants', async () => {
    const ws = await newWorkspace()
    const { summary } = await ws.import(FILE, {
      mapping: { Login: 'email', Town: 'custom_fields.City', Club: 'tags', Secret: null },
      constants: { company: 'Acme', is_unsubscribed: true, custom_fields: { City: 'Paris', origin: 'fair' } },
      tags: ['2026'],
    })
    const shared = {
      other_emails: [],
      first_name: null,
      last_name: null,
      notes: null,
      stage: 'Joined',
      is_unsubscribed: true,
    }
    expect(await ws.contents()).toEqual([
      {
        ...shared,
        email: 'a@x.io',
        phone: '555',
        company: 'Acme',
        tags: ['2026', 'chess', 'go'],
        custom_fields: { email: 'old@x.io', City: 'Lyon', origin: 'fair' },
      },
      {
        ...shared,
        email: 'b@x.io',
        phone: null,
        company: 'Own',
        tags: ['2026'],
        custom_fields: { email: 'older@x.io', City: 'Paris', origin: 'fair' },
      },
    ])
    expect(summary).toContain('Columns not imported: Secret.')
  })

  it.each([
    [{ mapping: { Twon: 'notes' } }, 'mapping.Twon'],
    [{ mapping: { Town: 'city' } }, 'mapping.Town'],
    [{ mapping: { Email: null } }, 'mapping'],
    [{ mapping: { Town: 'custom_fields.club' } }, 'mapping'],
    [{ constants: { email: 'a@x.io' } }, 'constants.email'],
    [{ on_duplicate: 'replace' }, 'on_duplicate'],
  ])('refuses %j, and stays pending', async (confirmation, path) => {
    const ws = await newWorkspace()
    const { id } = (await ws.upload(FILE)).body
    expect((await ws.post(`/api/imports/${id}/confirm`, confirmation)).body.details[0].path).toBe(path)
    expect((await ws.get(`/api/imports/${id}`)).body.status).toBe('pending')
  })

  it('loses neither of two values for one custom field, and falls back to a second email', async () => {
    const ws = await newWorkspace()
    await ws.import('email,email 2,attributes,city\n,a@x.io,"{""city"": ""Paris""}",Lyon')
    expect(await ws.contents()).toMatchObject([{ email: 'a@x.io', custom_fields: { city: 'Paris', city_2: 'Lyon' } }])
  })

  it('refuses more than 1,000 new tags before it imports a row', async () => {
    const ws = await newWorkspace()
    const file = `email,tags\n${Array.from({ length: 1001 }, (_, i) => `c${i}@x.io,t${i}\n`).join('')}`
    expect((await ws.upload(file, { start: true })).body.message).toContain('1000 tags')
    expect(await ws.count()).toBe(0)
    await ws.tag('T0')
    expect((await ws.import(file)).created_rows).toBe(1001)
  })
})

describe('failed rows', () => {
  it('come with line and reason, stay text in a spreadsheet, and can be corrected and uploaded again', async () => {
    const ws = await newWorkspace()
    const first = await ws.import(
      `email;company;tags\na@x.io;Acme;\nb(at)x.io;=1+1;"x;y"\n\n;Plumber;\n`,
      {},
      { filename: 'list.csv' },
    )
    const { body, headers } = await ws.get(`/api/imports/${first.id}/errors`)
    expect(headers.get('Content-Disposition')).toContain('filename="list-errors.csv"')
    expect(body.split('\r\n')).toEqual([
      '\ufefferror_line,error_reason,email,company,tags',
      `3,"email: Expected an email address, such as ana@example.com",b(at)x.io,'=1+1,"x;y"`,
      '5,email: The row has no email address,,Plumber,',
      '',
    ])
    const second = await ws.import(body.replace('(at)', '@'))
    expect((await ws.contents())[1]).toMatchObject({ email: 'b@x.io', company: '=1+1', tags: ['x', 'y'] })
    expect((await ws.contents())[1].custom_fields).toEqual({})
    expect((await ws.get(`/api/imports/${second.id}/errors`)).body).toBe(
      '\ufefferror_line,error_reason,email,company,tags\r\n3,email: The row has no email address,,Plumber,\r\n',
    )
    expect(logLines.join()).not.toMatch(/x\.io|Plumber/)
  })

  it('are all there when thousands fail', async () => {
    const ws = await newWorkspace()
    const { id } = await ws.import(`email,name\n${'nobody,Ana\n'.repeat(25_000)}`)
    const lines = (await ws.get(`/api/imports/${id}/errors`)).body.split('\r\n').slice(1, -1)
    expect(lines.map(Number.parseFloat)).toEqual(Array.from({ length: 25_000 }, (_, i) => i + 2))
    const stored = await env.DB.prepare(
      'SELECT group_concat(lines) AS all_lines FROM import_failures WHERE import_id = ?',
    )
      .bind(id)
      .first('all_lines')
    expect([stored.includes('Ana'), stored.length < 25_000 * 7]).toEqual([false, true])
  })
})

describe('cancelling', () => {
  it.each([false, true])('ends an import for good (started: %s), and can be repeated', async (start) => {
    const ws = (await newWorkspace()).with({ JOBS: LOST_JOBS })
    const path = `/api/imports/${(await ws.upload('a@x.io', { start })).body.id}`
    const { body } = await ws.post(`${path}/cancel`)
    expect(body).toMatchObject({ status: 'cancelled', summary: expect.stringContaining('Cancelled after 0 of 1 row') })
    expect((await ws.post(`${path}/cancel`)).body).toEqual(body)
    expect((await ws.post(`${path}/confirm`)).status).toBe(409)
  })
})

describe('with an Anthropic key', () => {
  const FILE = 'E-Mail,Rufname,Arbeitgeber,Laden,Spam?\nana@example.com,Anastasia,Acme,Shop,ja'
  const BY_RULES = [
    'email',
    'custom_fields.rufname',
    'custom_fields.arbeitgeber',
    'custom_fields.laden',
    'custom_fields.spam',
  ]
  const received = async () => (await fetch(`${inject('anthropicUrl')}/received`)).json()

  async function suggested(ws, key, file = FILE) {
    const { body } = await ws
      .with({ IMPORT_ANTHROPIC_KEY: key, IMPORT_ANTHROPIC_URL: inject('anthropicUrl') })
      .upload(file)
    return body.suggestions.map(({ field }) => field)
  }

  it('sends the unknown headers alone, once an hour, and takes only safe suggestions', async () => {
    const ws = await newWorkspace()
    await received()
    for (const _ of [1, 2]) {
      expect(await suggested(ws, 'good')).toEqual(['email', 'first_name', 'company', ...BY_RULES.slice(3)])
    }
    const calls = await received()
    expect(calls.map(({ messages }) => messages)).toEqual([
      [{ role: 'user', content: '["Rufname","Arbeitgeber","Laden","Spam?"]' }],
    ])
    expect(JSON.stringify(calls)).not.toMatch(/ana@|Anastasia|Acme/)
    const [{ expiration }] = (await env.CACHE.list({ prefix: `headers:${ws.id}` })).keys
    expect(Math.round((expiration - Date.now() / 1000) / 600)).toBe(6)
  })

  it('sends nothing without a key, a header or an unknown column', async () => {
    const ws = await newWorkspace()
    await received()
    await suggested(ws, undefined)
    await suggested(ws, 'good', 'a@x.io,Ana')
    await suggested(ws, 'good', 'email,name\na@x.io,Ana')
    expect(await received()).toEqual([])
  })

  it.each(['wrong', 'overloaded', 'rambling', 'refusing', 'hanging up'])(
    'falls back to the rules when it is %s',
    async (key) => {
      expect(await suggested(await newWorkspace(), key)).toEqual(BY_RULES)
    },
  )
})

it.each([
  ['a@x.io,Ana', ['no_header']],
  ['Members\n\nemail,name\na@x.io,Ana', ['title_skipped']],
  ['from,to\na@x.io,b@x.io', ['header_guessed', 'ambiguous_email']],
])('gives each warning about %j a code', async (file, codes) => {
  const { warnings, warning_codes } = (await (await newWorkspace()).upload(file)).body
  expect([warning_codes, warnings.length]).toEqual([codes, codes.length])
})
