import { env } from 'cloudflare:workers'
import { describe, expect, it, vi } from 'vitest'
import { INLINE_JOBS, NO_FAULTS, newWorkspace, tagNames } from '../../../test/harness/client'
import { freshIsolate, is, pack, skipKeys, where } from '../../../test/harness/indexes'
import { download } from '../../../test/harness/workbooks'

const workspace = async () => (await newWorkspace()).with({ JOBS: INLINE_JOBS, RATE_LIMIT: 'off' })
const lines = (...rows) => rows.join('\n')
const countsOf = (report) =>
  ['created', 'changed', 'unchanged', 'failed', 'opted_out'].map((name) => report[`${name}_rows`])

async function tried(ws, file, confirmation = {}) {
  const { id } = (await ws.upload(file)).body
  const { status, body } = await ws.post(`/api/imports/${id}/dry-run`, confirmation)
  expect(status, body.message).toBe(200)
  return vi.waitUntil(async () => {
    const { body: record } = await ws.get(`/api/imports/${id}`)
    return record.dry_run.status !== 'running' && record
  })
}

describe('a dry run', () => {
  it('says what the import then does, and changes nothing', async () => {
    const ws = await workspace()
    for (const name of ['same', 'renamed', 'tagged', 'leaves', 'broken'])
      await ws.contact(`${name}@x.io`, { first_name: 'Ana', phone: '1', tags: ['old'] })
    const file = lines(
      'email,first_name,phone,tags,Unsubscribed',
      'same@x.io,Ana,4.47701E+11,OLD,',
      'renamed@x.io,Anna,,,',
      'tagged@x.io,,,new,',
      'leaves@x.io,,,,yes',
      `broken@x.io,,${'9'.repeat(51)},,yes`,
      'new@x.io,Bo,,,',
      'new@x.io,Bo,,,',
      'new@x.io,Leo,,,',
      'nonsense,,,,',
    )
    const before = await ws.all('/api/contacts')
    const { id, status, dry_run } = await tried(ws, file)
    expect([status, countsOf(dry_run), await ws.all('/api/contacts'), await ws.tagCounts()]).toEqual([
      'pending',
      [1, 4, 1, 3, 2],
      before,
      { old: 5 },
    ])
    expect(dry_run.warnings.map(({ code, lines }) => [code, lines])).toEqual([
      ['damaged_value', [2]],
      ['shared_address', [7, 9]],
    ])
    expect(dry_run.errors.map(({ line }) => line)).toEqual([6, 9, 10])
    expect(countsOf((await ws.post(`/api/imports/${id}/dry-run`, { on_duplicate: 'skip' })).body.dry_run)).toEqual([
      1, 0, 6, 2, 0,
    ])

    await ws.post(`/api/imports/${id}/confirm`)
    expect(await ws.ended(`/api/imports/${id}`)).toMatchObject({ created_rows: 1, updated_rows: 5, failed_rows: 3 })
    expect(await ws.who({ is_unsubscribed: true })).toEqual(['leaves', 'broken'])
    expect((await ws.post(`/api/imports/${id}/dry-run`)).status).toBe(409)
  })

  it('goes on in the job for a large file, and creates no one twice', async () => {
    const ws = await workspace()
    const notes = 'n'.repeat(9000)
    const rows = Array.from(
      { length: 1000 },
      (_, n) =>
        `c${n % 400}@x.io,${notes},${n % 400 < 10 ? 'yes' : ''},${n === 999 ? '1.2E+15' : ''},${n < 999 ? '01/02/2026' : '1/2/26'}`,
    )
    const file = lines('email,notes,Unsubscribed,phone,Due', ...rows)
    const { id, dry_run } = await tried(ws, file)
    expect([dry_run.created_rows, dry_run.changed_rows + dry_run.unchanged_rows, dry_run.opted_out_rows]).toEqual([
      400, 600, 10,
    ])
    expect(dry_run.warnings).toMatchObject([{ code: 'damaged_value', count: 1, lines: [1001] }])
    expect((await env.FILES.list({ prefix: `${ws.id}/imports/${id}/` })).objects).toHaveLength(1)

    await ws.post(`/api/imports/${id}/dry-run`, { define: { Due: { type: 'date' } } })
    expect((await ws.get(`/api/imports/${id}`)).body).toMatchObject({
      status: 'pending',
      phase: null,
      dry_run: { status: 'failed', failure: expect.stringContaining('date_order') },
    })
  })
})

describe('a confirmation', () => {
  const FILE = lines(
    'email,Plan,Paid,Joined,Amount,Topics,Zip,Stage',
    ...Array.from(
      { length: 250 },
      (_, n) =>
        `c${n}@x.io,${n === 249 ? 'Gold' : n % 2 ? 'pro' : 'Free'},${n < 5 ? 'yes' : 'no'},31/01/2026,"1,200.5",a; b,01234,${n === 249 ? 'Lead' : 'Active'}`,
    ),
  )

  it('defines fields with all the options of their columns, and adds stages', async () => {
    const ws = await workspace()
    const define = { Plan: {}, Paid: {}, Joined: {}, Amount: {}, Topics: {}, Zip: { label: 'Postcode' } }
    const { dry_run } = await tried(ws, FILE, { define, add_stages: true })
    expect([dry_run.failed_rows, dry_run.new_stages, await ws.all('/api/fields')]).toEqual([0, ['Lead'], []])
    const { failed_rows, warning_codes } = await ws.import(FILE, { define, add_stages: true })
    expect([failed_rows, warning_codes.includes('unknown_stage')]).toEqual([0, false])
    const fields = await ws.all('/api/fields')
    expect(fields.map(({ label, type, options }) => [label, type, ...options])).toEqual([
      ['Plan', 'select', 'Free', 'Gold', 'pro'],
      ['Paid', 'boolean'],
      ['Joined', 'date'],
      ['Amount', 'number'],
      ['Topics', 'multi_select', 'a', 'b'],
      ['Postcode', 'text'],
    ])
    expect(dry_run.new_fields).toEqual(fields.map(({ key, type, options }) => ({ key, type, options })))
    expect(
      await ws.who(
        where(
          is('plan', 'eq', 'Gold'),
          is('amount', 'gt', 1200),
          is('joined', 'eq', '2026-01-31'),
          is('stage', 'eq', 'Lead'),
        ),
      ),
    ).toEqual(['c249'])
    expect((await ws.import(FILE, { define, add_stages: true })).updated_rows).toBe(250)
  })

  it('refuses what cannot be defined, or a member who tries, and stays pending', async () => {
    const ws = await workspace()
    await ws.field('zip', 'text')
    const path = `/api/imports/${(await ws.upload(FILE)).body.id}/confirm`
    for (const [body, words] of [
      [{ define: { email: {} } }, 'a column that goes to custom_fields'],
      [{ define: { Zip: { type: 'number' } } }, 'defined already'],
      [{ define: { Paid: { options: ['a'] } } }, 'Only select'],
      [{ mapping: { Plan: 'custom_fields.tags' }, define: { Plan: {} } }, 'another key'],
      [
        { mapping: { email: 'custom_fields.e', Plan: 'email' }, define: { email: { type: 'select' } } },
        'over 200 different',
      ],
      [{ mapping: { email: 'stage', Plan: 'email' }, add_stages: true }, '20 stages'],
      [{ subscribe_to: ['nothing'] }, 'categories'],
      [{ constants: { other_emails: ['a@x.io'] } }, 'Not known'],
    ]) {
      const { status, body: error } = await ws.post(path, body)
      expect([status, error.message]).toEqual([400, expect.stringContaining(words)])
    }
    const member = await ws.key('member')
    for (const body of [{ define: { Plan: {} } }, { add_stages: true }])
      expect((await member.post(path, body)).status).toBe(403)
    expect((await member.post(path)).status).toBe(202)
  })

  it("makes a file's created_at a date field, where an admin imports it and no row would fail", async () => {
    const ws = await workspace()
    const file = lines(
      'email,created_at',
      'ana@x.io,2019-05-01T10:00:00.000Z',
      'bo@x.io,2018-01-31 09:00:00 UTC',
      'cy@x.io,',
    )
    await (await ws.key('member')).import('email,created_at\nbo@x.io,2018-01-31')
    expect([(await ws.import(`${file}\ndi@x.io,long ago`)).failed_rows, await ws.all('/api/fields')]).toEqual([0, []])
    await ws.import(file)
    expect(await ws.who({ ...where(is('signed_up_at', 'lt', '2020-01-01')), sort: 'signed_up_at' })).toEqual([
      'bo',
      'ana',
    ])
  })

  it('subscribes everyone but those who have opted out, or are skipped', async () => {
    const ws = await workspace()
    await ws.upload('email,reason\nleft@x.io,category:events\nsecond@x.io,complained', {}, '/api/opt-outs/import')
    await ws.contact('known@x.io')
    const file = lines(
      'email,Email 2,Unsubscribed',
      'new@x.io,,',
      'known@x.io,,',
      'left@x.io,,',
      'out@x.io,,yes',
      'angry@x.io,second@x.io,',
    )
    const subscribed = (key) => ws.who(where(is(`consent.${key}`, 'eq', 'subscribed')))
    const subscribe_to = ['events', 'newsletter']
    await ws.import(file, { subscribe_to, on_duplicate: 'skip' })
    expect([await subscribed('events'), await subscribed('newsletter')]).toEqual([['new'], ['new', 'left']])
    expect(countsOf((await tried(ws, file, { subscribe_to })).dry_run)).toEqual([0, 1, 4, 0, 0])
    await ws.import(file, { subscribe_to })
    expect(await subscribed('events')).toEqual(['known', 'new'])
  })
})

it('gives a file of failed rows the choices of the import that it came from', async () => {
  const ws = await workspace()
  const choices = {
    mapping: { Town: 'company', PIN: null },
    tags: ['fair'],
    subscribe_to: ['events'],
    constants: { notes: 'Met' },
  }
  const first = await ws.import(lines('Mail,Town,PIN', 'a@x.io,Lyon,1', 'b.x.io,Nice,2'), choices)
  await ws.import(lines('Mail,Town,PIN', 'c.x.io,Metz,3'), { tags: ['other'] })
  const corrected = (await ws.get(`/api/imports/${first.id}/errors`)).body.replace('b.x.io', 'b@x.io')

  const { body: retry } = await ws.upload(corrected, { start: true })
  expect([retry.retry_of, retry.warning_codes, retry.suggestions.map(({ field }) => field)]).toEqual([
    first.id,
    ['choices_reused'],
    [null, null, 'email', 'company', null],
  ])
  const [a, b] = await ws.contents()
  expect([b, await ws.count(where(is('consent.events', 'eq', 'subscribed')))]).toEqual([
    { ...a, email: 'b@x.io', company: 'Nice' },
    2,
  ])

  await ws.import(corrected.replace('b@x.io', 'd@x.io'), { tags: [], mapping: { Town: 'last_name' } })
  expect((await ws.contents()).at(-1)).toMatchObject({ last_name: 'Nice', notes: 'Met', tags: [], custom_fields: {} })
  expect((await (await workspace()).upload(corrected)).body.retry_of).toBeNull()
})

it.each([0, 100_000])("lists an import's contacts by a filter, after %i contacts", async (skipped) => {
  const [ws, stranger] = [await workspace(), await workspace()]
  await skipKeys(ws, skipped)
  const [heir] = [await ws.contact('heir@x.io'), await ws.contact('other@x.io'), await ws.contact('known@x.io')]
  await pack(ws)
  const { id: import_id } = (await ws.upload(lines('email', 'known@x.io', 'a@x.io', 'b@x.io', 'c@x.io', 'bad'))).body
  expect(await ws.who({ import_id })).toEqual([])
  await ws.post(`/api/imports/${import_id}/confirm`)
  expect(await ws.who({ import_id, limit: 1 })).toEqual(['known', 'a', 'b', 'c'])

  const [, a, b] = await ws.all('/api/contacts', { import_id })
  await ws.post(`/api/contacts/${heir.id}/merge`, { source_ids: [a.id] })
  await ws.delete(`/api/contacts/${b.id}`)
  for (const _ of ['held', 'fresh']) {
    expect(await ws.who({ import_id, sort: 'email' })).toEqual(['c', 'heir', 'known'])
    freshIsolate(ws)
  }
  const { id: tag } = await ws.tag('imported')
  await ws.post('/api/contacts/bulk-tag', { filter: { import_id, search: 'x.io' }, add: [tag] })
  expect([(await ws.all('/api/contacts')).map(tagNames), await ws.faults()]).toEqual([
    [['imported'], [], ['imported'], ['imported']],
    NO_FAULTS,
  ])

  expect((await stranger.get('/api/contacts', { import_id })).status).toBe(404)
  await ws.delete(`/api/imports/${import_id}`)
  expect((await ws.get('/api/contacts', { import_id })).status).toBe(404)
})

it.each(['csv', 'xlsx', 'ndjson', 'vcf'])(
  'exports several addresses and none as %s, and imports the same contacts, twice',
  async (format) => {
    const [ws, copy] = [await workspace(), await workspace()]
    for (const book of [ws, copy]) await book.put('/api/settings', { is_email_optional: true })
    await ws.contact('ana@x.io', {
      other_emails: ['"a,b"@x.io', "o'neil@bücher.example"],
      custom_fields: { other_emails: 'A note' },
    })
    await ws.contact('bo@x.io', { other_emails: ['-b@y.io', 'b@z.io'] })
    for (const notes of ['one', 'two']) await ws.contact('', { first_name: 'John', notes })
    await ws.contact('', { phone: '+1 202 555 0100', is_unsubscribed: true })

    const file = (await download(ws, `/api/contacts/export?format=${format}`)).bytes
    for (const book of [copy, copy, ws]) {
      expect((await book.import(file)).failed_rows).toBe(0)
      expect(await book.contents()).toEqual(await ws.contents())
    }
    expect(await ws.count()).toBe(5)
  },
)
