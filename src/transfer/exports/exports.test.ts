import { env } from 'cloudflare:workers'
import fc from 'fast-check'
import Papa from 'papaparse'
import { describe, expect, it } from 'vitest'
import { failingFrom, LOST_JOBS, newWorkspace } from '../../../test/harness/client'
import { download } from '../../../test/harness/workbooks'
import { app } from '../../app'

const FORMATS = ['csv', 'ndjson', 'vcf', 'xlsx']

const exported = async (ws, query) => (await ws.get('/api/contacts/export', query)).body

/** The test runner cannot report a failure that holds a lone surrogate. */
const printable = (contacts) => JSON.parse(JSON.stringify(contacts).replace(/(?<!\\)\\ud800/g, 'U+D800'))

async function copyOf(ws, format) {
  const copy = await newWorkspace()
  const { bytes } = await download(ws, `/api/contacts/export?format=${format}`)
  expect((await copy.import(bytes)).failed_rows).toBe(0)
  return copy.contents()
}

async function byJob(ws, body) {
  const created = await ws.post('/api/exports', body)
  expect(created.status).toBe(202)
  const record = await ws.ended(`/api/exports/${created.body.id}`)
  return { record, ...(await ws.get(`/api/exports/${record.id}/download`)) }
}

describe('CSV', () => {
  it('has a BOM, the tags, and a column for each custom field', async () => {
    const ws = await newWorkspace()
    const fields = {
      first_name: 'ليلى',
      phone: '+12025550143',
      tags: ['vip', 'Paris, FR'],
      custom_fields: { zip: '75001', visits: 3, email: 'x' },
    }
    const { id, created_at } = await ws.contact('layla@example.com', fields)
    const { body, headers } = await ws.get('/api/contacts/export')
    expect(headers.get('Content-Type')).toBe('text/csv; charset=utf-8')
    expect(body.split('\r\n')).toEqual([
      '\ufeffid,email,first_name,last_name,phone,company,notes,is_unsubscribed,tags,stage,created_at,updated_at,visits (json),zip,custom_fields',
      `${id},layla@example.com,ليلى,,'+12025550143,,,false,"""Paris, FR"",vip",Joined,${created_at},${created_at},3,75001,"{""email"":""x""}"`,
      '',
    ])
    expect(await copyOf(ws, 'csv')).toEqual(await ws.contents())
  })

  it.each(['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', '\r=1', ' =1', 'a;=1'])(
    'keeps %j text in every column',
    async (text) => {
      const ws = await newWorkspace()
      const tags = [text.trim()]
      await ws.contact('=1+1@example.com', {
        first_name: text,
        notes: text,
        tags,
        custom_fields: { a: text, b: -1, [text]: 'key' },
      })
      const file = await exported(ws)
      expect(
        Papa.parse(file, { delimiter: ',' })
          .data.flat()
          .filter((cell) => /^\s*[=+\-@]|^[\t\r]/.test(cell)),
      ).toEqual([])
      expect(file.replace(/"[^"]*"/g, '')).not.toMatch(/[;\t]/)
    },
  )
})

describe.each(FORMATS)('%s', (format) => {
  const pieces = [
    '=',
    '+',
    '-',
    '@',
    "'",
    '"',
    ',',
    ';',
    ':',
    '\\',
    '\\n',
    '\n',
    '\r',
    '\r\n',
    '\t',
    ' ',
    '|',
    ' ::: ',
    '* ',
    '[',
    '{"a":1}',
    'é',
    'e\u0301',
    '王',
    '😀',
    'ليلى',
    '\ufeff',
    '\ufffd',
    '\x1a',
    '\u2028',
    '007',
    'true',
    'null',
    'tel:',
    'data:',
    'starred',
    '0/0/00',
    'a@x.io',
    'END:VCARD',
    'Ana',
    '="1"',
    'quoted-printable',
  ]
  const text = fc.oneof(
    fc.array(fc.constantFrom(...pieces), { maxLength: 3 }).map((parts) => parts.join('')),
    fc.string({ unit: 'grapheme', maxLength: 6 }),
  )
  const key = fc.oneof(
    text,
    fc.constantFrom(
      'city',
      'City',
      'email',
      'Tags',
      'Vorname',
      'status',
      'a (json)',
      '__proto__',
      'error_line',
      'Column 1',
      'Member rating',
    ),
  )
  const value = fc.oneof(
    text,
    fc.integer(),
    fc.boolean(),
    fc.array(fc.option(text), { maxLength: 2 }),
    fc.record({ a: text }),
    fc.constantFrom(0.5, '\0', '\ud800'),
  )
  const contact = fc.record({
    email: fc.constantFrom('a', "o'neil", "'a", '-a', '"a, b"', 'zoë', '{a', 'tel'),
    first_name: fc.option(text),
    last_name: fc.option(text),
    phone: fc.option(text),
    company: fc.option(text),
    notes: fc.option(fc.array(text).map((parts) => parts.join('\n'))),
    is_unsubscribed: fc.boolean(),
    custom_fields: fc.array(fc.tuple(key, value), { maxLength: 3 }).map(Object.fromEntries),
    tags: fc.array(
      text.filter((name) => !/\p{Cc}/u.test(name) && /[^\s\p{DI}]/u.test(name)),
      { maxLength: 3 },
    ),
  })

  it('gives identical contacts when imported into an empty workspace', async () => {
    const property = fc.asyncProperty(
      fc.array(contact, { minLength: 1, maxLength: 25, size: 'max' }),
      async (contacts) => {
        const ws = await newWorkspace()
        await ws.load(contacts.length, (n) => ({ ...contacts[n], email: `${contacts[n].email}@x${n}.io` }))
        expect(printable(await copyOf(ws, format))).toEqual(printable(await ws.contents()))
      },
    )
    await fc.assert(property, { seed: env.TEST_SEED, numRuns: env.TEST_RUNS, endOnFailure: true })
  }, 3_600_000)

  // A workbook is no text, and has this test in workbook.test.ts.
  if (format === 'xlsx') return

  it('is the same file from the stream and from a job, by any filter', async () => {
    const ws = await newWorkspace()
    await ws.load(30, (n) => ({ tags: [n % 2 ? 'odd' : 'even'], custom_fields: { [n % 2 ? 'a' : 'b']: n } }))
    const { odd } = await ws.tagIds()
    const { record, body } = await byJob(ws, { format, tagIds: [odd], filter: { search: 'c1' } })
    expect(record).toMatchObject({
      status: 'completed',
      total_rows: 6,
      processed_rows: 6,
      bytes: new TextEncoder().encode(body).length,
    })
    expect(body).toBe(await exported(ws, { format, tag_ids: odd, search: 'c1' }))
    expect([...new Set(body.match(/c\d+(?=@)/g))]).toEqual(['c1', 'c11', 'c13', 'c15', 'c17', 'c19'])
    expect((await byJob(ws, { format, filter: { search: 'nobody' } })).body).toBe(
      await exported(ws, { format, search: 'nobody' }),
    )
  })
})

it('keeps colours and emoji in NDJSON, and folds vCard lines at 75 bytes', async () => {
  const ws = await newWorkspace()
  await ws.tag('vip', { color: 'red', emoji: '⭐' })
  await ws.contact('a@x.io', { tags: ['vip'], notes: '王😀'.repeat(50) })
  const copy = await newWorkspace()
  await copy.import(await exported(ws, { format: 'ndjson' }))
  expect(await copy.all('/api/tags')).toMatchObject([{ name: 'vip', color: 'red', emoji: '⭐' }])
  const lines = (await exported(ws, { format: 'vcf' })).split('\r\n')
  expect(Math.max(...lines.map((line) => new TextEncoder().encode(line.trimStart()).length))).toBeLessThanOrEqual(75)
})

it('writes large contacts in several parts, with every custom field', async () => {
  const ws = await newWorkspace()
  await ws.load(700, (n) => ({ notes: 'n'.repeat(9000), custom_fields: { [`key ${n}`]: n } }))
  const { record, body } = await byJob(ws, {})
  expect((await env.FILES.list({ prefix: `${ws.id}/exports/${record.id}` })).objects).toHaveLength(2)
  expect(body === (await exported(ws))).toBe(true)
  expect((await copyOf(ws, 'csv')).map(({ custom_fields }) => custom_fields)).toEqual(
    Array.from({ length: 700 }, (_, n) => ({ [`key ${n}`]: n })),
  )
})

it('does not let a stream that fails midway look complete', async () => {
  const ws = await newWorkspace()
  await ws.load(2600)
  const headers = { Authorization: `Bearer ${ws.token}` }
  const response = await app.request('/api/contacts/export?format=ndjson', { headers }, { ...env, DB: failingFrom(4) })
  let received = ''
  const read = async () => {
    for await (const chunk of response.body) received += new TextDecoder().decode(chunk)
  }
  await expect(read()).rejects.toThrow('failed midway')
  expect(received.trim().split('\n').slice(2499)).toEqual([
    expect.stringContaining('c2499@'),
    '\r',
    expect.stringMatching(/^ERROR: this file is incomplete/),
  ])
  expect((await ws.with({ DB: failingFrom(3) }).get('/api/contacts/export', { format: 'ndjson' })).status).toBe(503)
})

it('has no file before a job is complete', async () => {
  const ws = (await newWorkspace()).with({ JOBS: LOST_JOBS })
  const { id } = (await ws.post('/api/exports', {})).body
  expect((await ws.get(`/api/exports/${id}/download`)).status).toBe(409)
})

it('keeps a file name out of the syntax of its header', async () => {
  const ws = await newWorkspace()
  const { headers } = await byJob(ws, { filename: `客户"; x='1` })
  expect(headers.get('Content-Disposition')).toBe(
    `attachment; filename="____ x__1.csv"; filename*=UTF-8''%E5%AE%A2%E6%88%B7%22%3B%20x%3D%271.csv`,
  )
  expect((await ws.post('/api/exports', { filename: 'a\r\nSet-Cookie: b' })).status).toBe(400)
})

it('writes only the chosen columns, under their labels, and an import reads them back', async () => {
  const [ws, other] = [await newWorkspace(), await newWorkspace()]
  for (const each of [ws, other]) await each.create('/api/fields', { key: 'n', label: 'Debt owed', type: 'number' })
  const ana = { phone: '+1 201 555 0100', company: '=1+1', is_unsubscribed: true, custom_fields: { n: -2 } }
  await ws.contact('ana@x.io', { ...ana, tags: ['a, b', 'c'], notes: 'Left out' })
  const get = (query) => ws.get(`/api/contacts/export?${query}`)
  const { body } = await get('columns=custom_fields.n,email,phone,company,tags,is_unsubscribed')
  expect(body.replace('\ufeff', '').split('\r\n')).toEqual([
    'Debt owed,Email,Phone,Company,Tags,Unsubscribed',
    `-2,ana@x.io,'+1 201 555 0100,'=1+1,"""a, b"",c",Yes`,
    '',
  ])
  await other.import(body)
  expect(await other.all('/api/contacts')).toMatchObject([{ ...ana, tags: [{ name: 'a, b' }, { name: 'c' }] }])
  const refused = [await get('columns=nick'), await get('columns=email&format=vcf')]
  expect(refused.map((answer) => answer.body.details[0].path)).toEqual(['columns', 'columns'])
})
