// An opt-out in a file holds, and two people stay two, whatever else becomes of their rows.
import { describe, expect, it } from 'vitest'
import { INLINE_JOBS, NO_FAULTS, newWorkspace } from '../../../test/harness/client'
import { download } from '../../../test/harness/workbooks'

const workspace = async () => (await newWorkspace()).with({ JOBS: INLINE_JOBS, RATE_LIMIT: 'off' })
const lines = (...rows) => rows.join('\n')
const optedOut = (ws) => ws.who({ is_unsubscribed: true })
const failedRows = async (ws, { id }) => (await ws.get(`/api/imports/${id}/errors`)).body
const names = async (ws) => (await ws.all('/api/contacts')).map((each) => `${each.first_name} ${each.last_name}`)

describe('an opt-out', () => {
  it('in a failed row holds at each of its addresses, with or without a contact', async () => {
    const ws = await workspace()
    await ws.field('age', 'number')
    await ws.contact('second@x.io')
    await ws.contact('relative@x.io', { first_name: 'Leo' })
    const file = lines(
      'email,email 2,first_name,age,unsubscribed,Subscribed',
      'twice@x.io,,,n/a,yes,',
      'twice@x.io,,,30,,',
      'later@x.io,,,n/a,yes,',
      'first@x.io,second@x.io,,n/a,yes,',
      'ana@x.io,relative@x.io,Ana,n/a,yes,',
      'unread@x.io,,,,yes,perhaps',
    )
    expect(await ws.import(file, { subscribe_to: ['newsletter'] })).toMatchObject({ created_rows: 1, failed_rows: 5 })
    await ws.import('email\nlater@x.io\nunread@x.io\nother@x.io')
    expect([await optedOut(ws), await ws.faults()]).toEqual([['second', 'twice', 'later', 'unread'], NO_FAULTS])
  })

  it.each([
    ['email,email_disabled', (n) => `c${n}@x.io,`, 'bo(at)x.io,true'],
    ['first_name,email,created_at,status', (n) => `C,c${n}@x.io,,active`, 'Bo,bo(at)x.io,,cancelled'],
  ])('under %s holds when its row is corrected and uploaded again', async (headers, quiet, last) => {
    const ws = await workspace()
    const first = await ws.import(lines(headers, ...Array.from({ length: 210 }, (_, n) => quiet(n)), last))
    await ws.import((await failedRows(ws, first)).replace('(at)', '@'))
    expect(await optedOut(ws)).toEqual(['bo'])
  })

  it('of another contact holds for a row that names its address as their own', async () => {
    const ws = await workspace()
    await ws.contact('bob@x.io', { first_name: 'Robert', is_unsubscribed: true })
    for (const name of ['Robert', 'Ana']) await ws.contact(`${name}@x.io`, { first_name: name })
    await ws.import(lines('email,email 2,first_name', 'robert@x.io,bob@x.io,Robert', 'ana@x.io,bob@x.io,Ana'))
    expect(await optedOut(ws)).toEqual(['bob', 'robert'])
  })

  it('counts inside an object', async () => {
    const ws = await workspace()
    const rows = [
      { custom_fields: { do_not_email: true } },
      { consent: { email: 'unsubscribed' } },
      { subscriptions: { email: { marketing: { consent: 'UNSUBSCRIBED' } } } },
      { consent: { sms: 'unsubscribed', email: true }, custom_fields: { do_not_email: false } },
    ]
    await ws.import(lines(...rows.map((row, n) => JSON.stringify({ email: `c${n}@x.io`, ...row }))))
    expect(await optedOut(ws)).toEqual(['c0', 'c1', 'c2'])
  })

  it('that is not plain gets a warning', async () => {
    const ws = await workspace()
    await ws.contact('ana@x.io')
    const [headers, row] = (await ws.get('/api/contacts/export')).body.trim().split('\r\n')
    const codesOf = async (file, query) => (await ws.upload(file, query)).body.warning_codes
    for (const file of [
      lines(`${headers},Do not email`, `${row},yes`),
      'email,Status\na@x.io,Bounced cheque',
      'email,Status\na@x.io,Non-marketable',
      'email,Marketing\na@x.io,no',
      'email,Happy with emails?\na@x.io,no',
    ])
      expect(await codesOf(file), file).toEqual(['doubtful_opt_out'])
    expect(await codesOf('email,Email verified\na@x.io,no', { filename: 'subscribed.csv' })).toEqual([])
    for (const filename of ['members_Unsubscribed.csv', 'abgemeldet.csv'])
      expect(await codesOf('email\na@x.io', { filename })).toEqual(['opt_out_name'])
  })

  it('in a suppression list counts at every address of its row, and for a contact without one', async () => {
    const ws = await workspace()
    const load = (file) => ws.upload(file, {}, '/api/opt-outs/import')
    await ws.put('/api/settings', { is_email_optional: true })
    for (const name of ['a2', 'b2']) await ws.contact(`${name}@x.io`)
    await load(lines('Email,Email 2,reason', 'a@x.io,a2@x.io,', 'b@x.io,b2@x.io,bounced'))
    expect(await optedOut(ws)).toEqual(['a2'])

    const path = `/api/contacts/${(await ws.contact('', { first_name: 'Cy', is_unsubscribed: true })).id}`
    const list = (await ws.get('/api/opt-outs/export')).body
    await ws.patch(`${path}/consent`, { is_unsubscribed: false, resubscribe: true })
    expect((await ws.patch(path, { email: 'cy@x.io' })).body.is_unsubscribed).toBe(false)
    expect([(await load(list)).body.failed_rows, await optedOut(ws)]).toEqual([0, ['a2', 'cy']])
  })
})

describe('two people', () => {
  it("stay two where they list one office's address", async () => {
    const ws = await workspace()
    const rows = ['John,Smith,js,a', 'John,Miller,jm,a', 'Maria Jose,Ruiz,mj,b', 'Jose,Perez,jp,b', ',,ana,c', ',,bo,c']
    await ws.import(
      lines(
        'first_name,last_name,email,Work Email',
        ...rows.map((row) => row.replace(/(\w+),(\w)$/, '$1@x.io,$2@x.io')),
      ),
    )
    expect(await ws.who()).toEqual(['js', 'jm', 'mj', 'jp', 'ana', 'bo'])
  })

  it('are not blended when the failed rows are uploaded unchanged', async () => {
    const ws = await workspace()
    const first = await ws.import(lines('email,first_name,last_name', 'ruiz@x.io,Ana,Ruiz', 'ruiz@x.io,Leo,'))
    expect([(await ws.import(await failedRows(ws, first))).failed_rows, await names(ws)]).toEqual([1, ['Ana Ruiz']])
  })

  it('that were merged keep the name that won, when their file comes again', async () => {
    const ws = await workspace()
    const file = lines('email,first_name,last_name', 'ana@x.io,Ana,Ruiz', 'ana+x@x.io,A.,Ruis')
    await ws.import(file)
    const [heir, source] = await ws.all('/api/contacts')
    await ws.post(`/api/contacts/${heir.id}/merge`, { source_ids: [source.id] })
    expect([(await ws.import(file)).failed_rows, await names(ws)]).toEqual([0, ['Ana Ruiz']])
  })

  it.each(['csv', 'xlsx', 'vcf', 'ndjson'])(
    'with one name and phone come back from %s as they were',
    async (format) => {
      const [ws, other] = [await workspace(), await workspace()]
      for (const each of [ws, other]) await each.put('/api/settings', { is_email_optional: true })
      const custom_fields = { phone_damaged: '4.47701E+11', code: '#NAME?' }
      for (const email of ['', 'dy@x.io'])
        await ws.contact(email, { first_name: 'Dy', phone: '12025550112.0', custom_fields })
      await other.import((await download(ws, `/api/contacts/export?format=${format}`)).bytes)
      expect(await other.contents()).toEqual(await ws.contents())
    },
  )
})

it("erases and hands over a row that has only the person's name and phone", async () => {
  const ws = await workspace()
  await ws.put('/api/settings', { is_email_optional: true })
  const file = lines('first_name,phone,notes', 'Anita,+12025550100,private', 'Bo,+12025550100,')
  await ws.delete(`/api/imports/${(await ws.import(file)).id}`)
  const [{ id }] = await ws.all('/api/contacts')
  await ws.patch(`/api/contacts/${id}`, { email: 'anita@x.io' })
  await ws.import(file)
  expect((await ws.get(`/api/contacts/${id}/data`)).body.imported_rows).toMatchObject([{ cells: { notes: 'private' } }])
  await ws.post(`/api/contacts/${id}/erase`)
  expect(await ws.all('/api/imports')).toEqual([])
})
