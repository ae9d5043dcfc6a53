import { env } from 'cloudflare:workers'
import { describe, expect, it, vi } from 'vitest'
import { interceptD1, LOST_JOBS, NO_FAULTS, newWorkspace, runCron } from '../../../test/harness/client'
import { filledWorkspace } from '../../../test/harness/filled'
import { deliverToTally, EMAIL_ANSWER, submission } from '../../../test/harness/intake'
import { draft, lastMessageTo, sendCampaign, submit, unsubscribePath } from '../../../test/harness/mail'
import { filesWith, tablesWith } from '../../../test/harness/stored'

const newName = () => `Zelda${crypto.randomUUID().slice(0, 8)}`
const placesWith = async (text, ws) => [...(await tablesWith(text)), ...(await filesWith(text, ws))].sort()
const byEmail = async (ws, email) => (await ws.all('/api/contacts', { email }))[0]
const exported = async (ws, body) => ws.ended(`/api/exports/${(await ws.post('/api/exports', body)).body.id}`)
const idsOf = async (ws, list) => (await ws.all(`/api/${list}`)).map(({ id }) => id)
const keyed = (ws, key) => ws.withHeaders({ 'Idempotency-Key': key })

/** Puts a person into a workspace that has a row in every table, by every way there is. */
async function withZelda() {
  const [ws, name] = [await filledWorkspace(), newName()]
  const [first, email] = [`${name}@old.example`.toLowerCase(), `${name}@müller.de`.toLowerCase()]
  await ws.put('/api/settings', { notices: { email: 'team@example.com' } })
  await ws.import(`email,first_name,n\n${first},${name},1\n${first},${name},many`)
  await expect
    .poll(async () => (await ws.all('/api/sandbox/messages', { kind: 'notice', to: 'team@example.com' })).length)
    .toBe(1)
  const { id } = await byEmail(ws, first)
  await exported(ws, { format: 'vcf' })
  await ws.delete(`/api/campaigns/${(await sendCampaign(ws, { audience: [{ email: first }] })).id}`)

  const requests = [
    () =>
      keyed(ws, 'edit').patch(`/api/contacts/${id}`, {
        email,
        last_name: 'Quist',
        notes: name,
        custom_fields: { nick: name },
      }),
    () => keyed(ws, 'log').post('/api/interactions', { email, type: 'call', summary: `With ${name}` }),
    () => keyed(ws, 'write').post(`/api/contacts/${id}/messages`, { subject: 'For {{first_name}}', body: 'Hi' }),
    () => keyed(ws, 'upload').upload(`email,first_name\n${name}@xn--mller-kva.de,${name}`),
  ]
  for (const send of requests) expect((await send()).status).toBeLessThan(300)
  await ws.post(`/api/contacts/${id}/stage`, { stage: 'Active', reason: `${name} came` })
  await ws.patch(`/api/contacts/${id}/consent`, { categories: { events: 'subscribed' } })
  await deliverToTally(ws, submission('s2', { ...EMAIL_ANSWER, value: email }))
  const segment = await ws.segment('all', {
    field: 'email',
    operator: 'in',
    value: [email.toUpperCase(), 'c1@example.com'],
  })
  const campaign = await draft(ws, { audience: [{ email }, { email: 'c1@example.com' }] })
  await ws.post(`/api/campaigns/${campaign.id}/test`, { to: 'me@example.com', contact_id: id })
  await sendCampaign(ws, campaign)
  await ws.upload(`first name,last name,email\n${name},Quist,mistyped`)
  await exported(ws, { filter: { search: name } })
  await ws.get('/api/stats', { field: 'first_name' })
  return { ws, id, name, first, email, requests, segment }
}

describe('erasing', () => {
  it('leaves nothing of a person in any table, file, cache or stored reply', async () => {
    const { ws, id, name, requests, segment } = await withZelda()
    expect(await placesWith(name, ws)).toEqual([
      'R2 exports',
      'R2 imports',
      'campaigns',
      'contacts',
      'exports',
      'imports',
      'interactions',
      'messages',
      'sandbox_messages',
      'segments',
    ])
    const others = await ws.contents({ search: 'example.com' })

    expect((await keyed(ws, 'erase').post(`/api/contacts/${id}/erase`)).status).toBe(204)
    expect(await placesWith(name, ws)).toEqual([])
    for (const send of requests)
      expect((await send()).body).toEqual({ code: 'CONFLICT', message: expect.stringContaining('erased') })
    expect((await keyed(ws, 'erase').post(`/api/contacts/${id}/erase`)).status).toBe(204)
    expect([await placesWith(name, ws), await ws.who({ search: name })]).toEqual([[], []])

    expect([await ws.contents(), await ws.who({ segment_id: segment.id }), await ws.faults()]).toEqual([
      others,
      ['c1'],
      NO_FAULTS,
    ])
    expect((await lastMessageTo(ws, 'c1@example.com')).kind).toBe('campaign')
    expect((await ws.all('/api/events')).slice(0, 2)).toMatchObject([
      { type: 'contact.erased', target_ids: [id] },
      { type: 'contact.deleted', target_ids: [id] },
    ])
  })

  it('keeps only their opt-out, and honours a link that is used afterwards', async () => {
    const [ws, name] = [await newWorkspace(), newName()]
    const [early, late] = [await ws.contact(`${name}@x.io`, { notes: name }), await ws.contact('late@x.io')]
    await sendCampaign(ws)
    const [first, second] = [await lastMessageTo(ws, early.email), await lastMessageTo(ws, late.email)]
    await submit(unsubscribePath(first), {})
    for (const { id } of [early, late]) await ws.post(`/api/contacts/${id}/erase`)
    await submit(unsubscribePath(second), {})
    expect(await placesWith(name, ws)).toEqual(['opt_outs'])
    await ws.import(`email\n${early.email}\nlate@x.io`)
    expect((await sendCampaign(ws)).left_out.unsubscribed).toBe(2)
  })

  it('spares the imports, exports and replies that do not hold them, here and next door', async () => {
    const [ws, other] = [await newWorkspace(), await newWorkspace()]
    const create = () => keyed(ws, 'bo').post('/api/contacts', { email: 'bo@x.io', first_name: 'Ana' })
    const [{ id }, bo] = [await ws.contact('ana@x.io', { first_name: 'Ana', last_name: 'Ruiz' }), await create()]
    const pending = (await ws.upload("email,first name,last name\ndiana@x.io,Ana,Ruizz\nana@x.io.uk,,\no'ana@x.io,,"))
      .body
    const kept = await exported(ws, { filter: { email: 'bo@x.io' } })
    await exported(ws, {})
    await ws.patch(`/api/contacts/${id}`, { is_unsubscribed: true })
    const next = await other.import('email\nana@x.io')

    await ws.post(`/api/contacts/${id}/erase`)
    expect([await idsOf(ws, 'imports'), await idsOf(ws, 'exports'), await idsOf(other, 'imports')]).toEqual([
      [pending.id],
      [kept.id],
      [next.id],
    ])
    expect([(await create()).body, (await ws.get(`/api/exports/${kept.id}/download`)).body]).toEqual([
      bo.body,
      expect.stringContaining('bo@x.io'),
    ])
    await ws.post(`/api/imports/${pending.id}/confirm`, {})
    expect((await ws.ended(`/api/imports/${pending.id}`)).created_rows).toBe(3)
  })

  it('stops the jobs that would write them again, also one that begins meanwhile', async () => {
    const [ws, name] = [await newWorkspace(), newName()]
    const { id, email } = await ws.contact(`${name}@x.io`)
    const stalled = ws.with({ JOBS: LOST_JOBS })
    await stalled.upload(`email\n${email}`, { start: true })
    await stalled.post('/api/exports', {})
    const DB = interceptD1((call) => call === 4 && exported(ws, {}))
    await ws.with({ DB }).post(`/api/contacts/${id}/erase`)
    expect([await idsOf(ws, 'imports'), await idsOf(ws, 'exports')]).toEqual([[], []])
    await cronInFiveMinutes()
    expect([await placesWith(name, ws), await ws.count()]).toEqual([[], 0])
  })

  it('reaches what an earlier delete has left, once the address is added again', async () => {
    const [ws, name] = [await newWorkspace(), newName()]
    const email = `${name}@x.io`
    await ws.import(`email,first_name\n${email},${name}`)
    await Promise.all([exported(ws, {}), sendCampaign(ws)])
    await ws.post('/api/contacts/bulk-delete', { all: true })
    expect(await placesWith(name, ws)).toEqual(['R2 exports', 'R2 imports', 'imports', 'sandbox_messages'])
    await ws.post(`/api/contacts/${(await ws.contact(email)).id}/erase`)
    expect(await placesWith(name, ws)).toEqual([])
  })

  it.each(['"see\nANA@x.io"', "'ana@x.io", 'Ana <ana@x.io>', 'Write to ana@x.io.'])(
    'finds them in a file as %j',
    async (cell) => {
      const ws = await newWorkspace()
      const { id } = await ws.contact('ana@x.io')
      expect((await ws.upload(`email,notes\nbo@x.io,${cell}`)).status).toBe(201)
      await ws.post(`/api/contacts/${id}/erase`)
      expect(await idsOf(ws, 'imports')).toEqual([])
    },
  )

  it('works on D1 and KV alone', async () => {
    const ws = (await newWorkspace()).with({ FILES: undefined, JOBS: undefined })
    const { id } = await ws.contact('ana@x.io')
    expect((await ws.get(`/api/contacts/${id}/data`)).body.addresses).toEqual(['ana@x.io'])
    expect([(await ws.post(`/api/contacts/${id}/erase`)).status, await ws.count()]).toEqual([204, 0])
  })
})

async function cronInFiveMinutes() {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 300_000, shouldAdvanceTime: true })
  try {
    await runCron({ JOBS: LOST_JOBS })
  } finally {
    vi.useRealTimers()
  }
}

it.each(['imports', 'exports'])('deletes %s with their files, by the cron trigger where R2 fails', async (list) => {
  const [ws, name] = [await newWorkspace(), newName()]
  await ws.contact(`${name}@x.io`)
  const make = () => (list === 'imports' ? ws.import(`email\n${name}@x.io\n${name}`) : exported(ws, {}))
  expect((await ws.delete(`/api/${list}/${(await make()).id}`)).status).toBe(204)
  expect(await placesWith(name, ws)).toEqual(['contacts'])

  const { id } = await make()
  const FILES = { list: (options) => env.FILES.list(options), delete: () => Promise.reject(new Error('R2 is down')) }
  expect((await ws.with({ FILES }).delete(`/api/${list}/${id}`)).status).toBe(204)
  expect([(await ws.get(`/api/${list}/${id}`)).status, (await ws.delete(`/api/${list}/${id}`)).status]).toEqual([
    404, 404,
  ])
  expect(await filesWith(name, ws)).toEqual([`R2 ${list}`])
  await cronInFiveMinutes()
  expect(await filesWith(name, ws)).toEqual([])
})

describe("one person's data", () => {
  it('has all that is held about them, and nothing of anyone else', async () => {
    const { ws, id, name, first, email } = await withZelda()
    await ws.post('/api/contacts/bulk-tag', { all: true, add: [(await ws.tag('everyone')).id] })
    await ws.delete(`/api/fields/${(await ws.field('nick', 'text')).id}`)
    await submit(unsubscribePath(await lastMessageTo(ws, email)), {})
    await ws.upload(`email,first name,last name\nnamesake@x.io,${name},Quist\nnot${email},,`)

    await ws.upload(`email,referred by\nfriend@x.io,${email}`)
    await ws.post(`/api/campaigns/${(await draft(ws)).id}/test`, { to: first })

    const { body } = await ws.get(`/api/contacts/${id}/data`)
    expect(body).toMatchObject({
      contact: { id, email, custom_fields: { nick: name }, tags: [{ name: 'everyone' }] },
      subscriptions: [{ category: 'events' }],
      opt_outs: [{ email, reason: 'unsubscribed', created_at: expect.any(String) }],
      interactions: await ws.all(`/api/contacts/${id}/interactions`),
      messages: [{ email }, { email }],
      sandbox_messages: [{ to: first }, { subject: `For ${name}` }, { to: email }],
      imported_rows: [{ line: 2, cells: { first_name: name } }],
    })
    expect(body.events.map(({ type }) => type)).toEqual(
      expect.arrayContaining([
        'contact.created',
        'contact.updated',
        'tag.assigned',
        'interaction.created',
        'consent.updated',
      ]),
    )
    const others = await ws.all('/api/contacts', { search: 'example.com' })
    for (const other of others) expect(JSON.stringify(body)).not.toMatch(new RegExp(`${other.id}|"${other.email}`))
  })

  it('is whole where the timeline and the audit log take several reads', async () => {
    const ws = await newWorkspace()
    const { id } = await ws.contact('ana@x.io')
    const many = (count) => `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`
    const own = `(SELECT key, book FROM contacts WHERE id = '${id}')`
    const uuid = "printf('00000000-0000-7000-8000-%012d', i)"
    const actor = `'{"type":"operator","id":null,"name":null}'`
    await env.DB.batch([
      env.DB.prepare(
        `${many(1200)} INSERT INTO interactions SELECT key, i, ${uuid}, book, 'call', NULL, '{}', ${actor}, i FROM n, ${own}`,
      ),
      env.DB.prepare(`${many(40_001)} INSERT INTO events (key, id, type, actor, created_at, target_ids, details) SELECT (book << 32) + 3 + i, ${uuid}, 'contact.updated', ${actor}, ${Date.now()},
        iif(i % 10000 < 2, json_array('${id}'), '[]'), '{}' FROM n, ${own}`),
    ])
    const { body } = await ws.get(`/api/contacts/${id}/data`)
    expect([new Set(body.interactions.map((entry) => entry.id)).size, body.events.length]).toEqual([1200, 10])
  })
})
