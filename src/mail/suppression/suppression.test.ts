import { expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace } from '../../../test/harness/client'
import { encode } from '../../../test/harness/files'
import { lastMessageTo, sendCampaign, statuses, submit, unsubscribePath } from '../../../test/harness/mail'
import { restoreFrom } from '../../../test/harness/restore'

const listOf = async (ws) => (await ws.get('/api/opt-outs/export')).body
const load = (ws, file, query) => ws.upload(file, query, '/api/opt-outs/import')
const rowsOf = async (ws, columns = 2) =>
  (await listOf(ws))
    .trim()
    .split('\r\n')
    .slice(1)
    .map((line) => line.split(',').slice(0, columns).join(' '))

it('carries every kind of opt-out to another workspace, with its time, on D1 and KV alone', async () => {
  const core = { FILES: undefined, JOBS: undefined }
  const [ws, other] = [(await newWorkspace()).with(core), (await newWorkspace()).with(core)]
  const optOut = async (email, change) => {
    const { id } = await ws.contact(email)
    await ws.patch(`/api/contacts/${id}/consent`, change)
    return id
  }
  await ws.contact('flagged@x.io', { is_unsubscribed: true })
  await ws.contact('willing@x.io')
  await optOut('=ana@x.io', { has_bounced: true, categories: { events: 'unsubscribed' } })
  await ws.delete(`/api/contacts/${await optOut('gone@x.io', { is_unsubscribed: true, has_complained: true })}`)
  const expected = [
    "'=ana@x.io bounced",
    "'=ana@x.io category:events",
    'gone@x.io complained',
    'gone@x.io unsubscribed',
  ]
  expect(await rowsOf(ws)).toEqual(['flagged@x.io unsubscribed', ...expected])

  const known = await other.contact('flagged@x.io')
  for (let round = 0; round < 2; round++) {
    expect((await load(other, await listOf(ws))).body).toEqual({
      total_rows: 5,
      opted_out_rows: 5,
      failed_rows: 0,
      unknown_categories: [],
      errors: [],
    })
  }
  expect((await rowsOf(other, 3)).toSpliced(2, 1)).toEqual((await rowsOf(ws, 3)).slice(1))
  expect([await other.who({ is_unsubscribed: true }), await other.count(), await other.faults()]).toEqual([
    ['flagged'],
    1,
    NO_FAULTS,
  ])
  expect((await other.patch(`/api/contacts/${known.id}`, { is_unsubscribed: false })).status).toBe(409)
  expect((await other.contact('gone@x.io')).is_unsubscribed).toBe(true)
})

it('brings back what a restore has lost, also at an address that the restore has brought back', async () => {
  const ws = await newWorkspace()
  const [, bo] = [await ws.contact('ana@x.io'), await ws.contact('bo@old.io'), await ws.contact('cy@x.io')]
  const backup = (await ws.get('/api/backup')).body
  await ws.patch(`/api/contacts/${bo.id}`, { email: 'bo@new.io' })
  await sendCampaign(ws)
  for (const to of ['ana@x.io', 'bo@new.io']) await submit(unsubscribePath(await lastMessageTo(ws, to)), {})
  const list = await listOf(ws)
  await restoreFrom(ws, backup)
  await load(ws, list)
  expect(await statuses(ws, await sendCampaign(ws))).toEqual({ cy: 'sent' })
})

it.each([
  ['a bare list', 'Ana@x.io\nzoë@müller.de\n'],
  ['names beside the addresses', 'Ana Ruiz <ana@x.io>\nzoë@xn--mller-kva.de\n'],
  ["another product's reasons", 'Name;E-Mail-Adresse;Reason\nAna;ana@x.io;No longer interested\nZoë;zoë@müller.de;'],
  ['UTF-16', encode('\ufeffemail\tname\r\nana@x.io\tAna\r\nzoë@müller.de\tZoë\r\n', 'utf-16le')],
  ['NDJSON', '{"email": "ana@x.io"}\n{"email": "zoë@müller.de"}'],
])('reads %s', async (_, file) => {
  const ws = await newWorkspace()
  expect((await load(ws, file)).body.failed_rows).toBe(0)
  expect(await rowsOf(ws)).toEqual(['ana@x.io unsubscribed', 'zoë@müller.de unsubscribed'])
})

it('fails a bad row alone, and one that says it is subscribed', async () => {
  const ws = await newWorkspace()
  const file = 'email,reason,subscribed\nana@x.io,Hard bounce,\nnonsense,,\nbo@x.io,,yes\ncy@x.io,spam,no'
  const errors = [
    { line: 3, message: 'Expected an email address' },
    { line: 4, message: '"subscribed" says that this address is subscribed' },
  ]
  const result = { total_rows: 4, opted_out_rows: 2, failed_rows: 2, unknown_categories: [], errors }
  expect([(await load(ws, file, { dry_run: true })).body, await rowsOf(ws)]).toEqual([result, []])
  expect([(await load(ws, file)).body, await rowsOf(ws)]).toEqual([result, ['ana@x.io bounced', 'cy@x.io complained']])
})

it.each([
  ['email,active_subscription,email_disabled\nana@x.io,true,false\nbo@x.io,true,true', 'unsubscribed'],
  ['email,do_not_email,is_opt_out\nana@x.io,0,0\nbo@x.io,0,1', 'unsubscribed'],
  ['email,Bounced\nana@x.io,no\nbo@x.io,yes', 'bounced'],
  ['email,Status\nana@x.io,active\nbo@x.io,unreachable', 'bounced'],
])('takes only those who refuse mail from the contact file %j', async (file, reason) => {
  const ws = await newWorkspace()
  expect([(await load(ws, file)).body.failed_rows, await rowsOf(ws)]).toEqual([1, [`bo@x.io ${reason}`]])
})

it.each([
  ['name\nAna', 400, 'No column'],
  ['from,to\nana@x.io,bo@x.io', 400, 'Several columns'],
  ['%PDF-1.7', 415, 'PDF'],
])('refuses %j', async (file, status, words) => {
  const ws = await newWorkspace()
  expect([await load(ws, file), await rowsOf(ws)]).toMatchObject([
    { status, body: { message: expect.stringContaining(words) } },
    [],
  ])
})

it('takes and gives a long list in few D1 calls', async () => {
  const ws = await newWorkspace()
  const { body, cost } = await load(ws, Array.from({ length: 21_000 }, (_, n) => `c${n}@example.com\n`).join(''))
  expect([body.opted_out_rows, cost.calls, new Set(await rowsOf(ws)).size]).toEqual([21_000, 11, 21_000])

  const { id } = await ws.contact('c1@example.com')
  const writes = [
    await ws.patch(`/api/contacts/${id}`, { email: 'c2@example.com' }),
    await ws.delete(`/api/contacts/${id}`),
  ]
  for (const write of writes) expect(write.cost.read).toBeLessThan(200)
})

it.each(['before', 'after'])(
  'brings back the opt-out of one who moved, and was erased %s they unsubscribed',
  async (when) => {
    const ws = await newWorkspace()
    const [{ id }] = [await ws.contact('ana@old.io'), await ws.contact('cy@x.io')]
    const backup = (await ws.get('/api/backup')).body
    await ws.patch(`/api/contacts/${id}`, { email: 'ana@new.io' })
    await sendCampaign(ws)
    const link = unsubscribePath(await lastMessageTo(ws, 'ana@new.io'))
    const steps = [() => ws.post(`/api/contacts/${id}/erase`), () => submit(link, {})]
    for (const step of when === 'before' ? steps : steps.toReversed()) await step()
    await ws.contact('ana@new.io')
    const list = await listOf(ws)
    await restoreFrom(ws, backup)
    await load(ws, list)
    expect(await statuses(ws, await sendCampaign(ws))).toEqual({ cy: 'sent' })
  },
)

it('honours a readable address in a damaged row, and names a category that the workspace lacks', async () => {
  const ws = await newWorkspace()
  const text =
    '\ufeffemail,name,status,reason\nana@x.io,Ma#,,\nb#@x.io,Bo,,\ncy@x.io,Zoë,cleaned,\ndi@x.io,,,category:news'
  const { body } = await load(
    ws,
    encode(text, 'utf-8').map((byte) => (byte === 35 ? 0xeb : byte)),
  )
  expect(body).toMatchObject({
    unknown_categories: ['news'],
    errors: [{ line: 3, message: expect.stringContaining('UTF-8') }],
  })
  await load(ws, encode('email,name\n鈴木@x.io,鈴木', 'shift_jis'), { encoding: 'shift_jis' })
  expect(await rowsOf(ws)).toEqual([
    'ana@x.io unsubscribed',
    'cy@x.io bounced',
    'di@x.io category:news',
    '鈴木@x.io unsubscribed',
  ])
})
