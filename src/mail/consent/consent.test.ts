import { describe, expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace } from '../../../test/harness/client'

const NEUTRAL = { newsletter: 'neutral', events: 'neutral', 'action-alerts': 'neutral' }
const consentOf = async (ws, { id }) => (await ws.get(`/api/contacts/${id}/consent`)).body
const choose = (ws, { id }, newsletter, more) =>
  ws.patch(`/api/contacts/${id}/consent`, { categories: { newsletter }, ...more })
const byEmail = async (ws, email) => (await ws.all('/api/contacts', { email }))[0]

it('starts with three categories, to which a new contact is neutral', async () => {
  const ws = await newWorkspace()
  expect(await consentOf(ws, await ws.contact('ana@x.io'))).toEqual({
    is_unsubscribed: false,
    has_bounced: false,
    has_complained: false,
    categories: NEUTRAL,
  })
})

it('lifts an opt-out only with the explicit flag', async () => {
  const ws = await newWorkspace()
  const [ana, bo] = [await ws.contact('ana@x.io'), await ws.contact('bo@x.io', { is_unsubscribed: true })]
  await choose(ws, ana, 'unsubscribed')
  for (const [contact, status] of [
    [ana, 'subscribed'],
    [ana, 'neutral'],
    [bo, 'subscribed'],
  ]) {
    expect((await choose(ws, contact, status)).body).toMatchObject({
      code: 'CONFLICT',
      message: expect.stringContaining('resubscribe'),
    })
  }
  for (const contact of [ana, bo]) {
    expect((await choose(ws, contact, 'subscribed', { resubscribe: true })).body).toMatchObject({
      is_unsubscribed: false,
      categories: { newsletter: 'subscribed' },
    })
  }
  expect([await ws.count({ is_unsubscribed: true }), await ws.faults()]).toEqual([0, NO_FAULTS])
})

it('skips those who have opted out when it subscribes many', async () => {
  const ws = await newWorkspace()
  await ws.load(5, (n) => ({ is_unsubscribed: n === 0 }))
  const [, c1, c2, c3] = await ws.all('/api/contacts')
  await choose(ws, c1, 'unsubscribed')
  await choose(ws, c2, 'subscribed')
  await ws.patch(`/api/contacts/${c3.id}/consent`, { has_complained: true })
  const bulk = async (status) =>
    (await ws.post('/api/contacts/bulk-consent', { all: true, category: 'newsletter', status })).body
  const who = async (operator, value) =>
    ws.who({ segment_id: (await ws.segment('all', { field: 'consent.newsletter', operator, value })).id })

  expect(await bulk('subscribed')).toEqual({ matched: 5, changed: 1, skipped: 3 })
  expect([await who('eq', 'subscribed'), await who('in', ['neutral']), await who('neq', 'unsubscribed')]).toEqual([
    ['c2', 'c4'],
    ['c0', 'c3'],
    ['c0', 'c2', 'c3', 'c4'],
  ])
  expect([await bulk('neutral'), await who('eq', 'unsubscribed')]).toEqual([
    { matched: 5, changed: 2, skipped: 1 },
    ['c1'],
  ])
})

describe('an opt-out', () => {
  it('outlives deleting and importing the contact again, and a subscription does not', async () => {
    const [ws, other] = [await newWorkspace(), await newWorkspace()]
    const ana = await ws.contact('ana@x.io', { is_unsubscribed: true })
    await choose(ws, ana, 'unsubscribed')
    await ws.patch(`/api/contacts/${(await ws.contact('bo@x.io')).id}/consent`, {
      categories: { events: 'subscribed' },
    })
    await ws.post('/api/contacts/bulk-delete', { all: true })
    for (const each of [ws, other]) await each.import('email,subscribed\nAna@x.io,true\nbo@x.io,true')

    expect(await consentOf(ws, await byEmail(ws, 'ana@x.io'))).toMatchObject({
      is_unsubscribed: true,
      categories: { newsletter: 'unsubscribed' },
    })
    expect((await consentOf(ws, await byEmail(ws, 'bo@x.io'))).categories).toEqual(NEUTRAL)
    expect([
      await ws.who({ is_unsubscribed: true }),
      await other.who({ is_unsubscribed: true }),
      await ws.faults(),
    ]).toEqual([['ana'], [], NO_FAULTS])
  })

  it('is forgotten once it has been taken back', async () => {
    const ws = await newWorkspace()
    await ws.delete(`/api/contacts/${(await ws.contact('ana@x.io', { is_unsubscribed: true })).id}`)
    const { id } = await ws.contact('ana@x.io')
    await ws.patch(`/api/contacts/${id}`, { is_unsubscribed: false })
    await ws.delete(`/api/contacts/${id}`)
    expect((await ws.contact('ana@x.io')).is_unsubscribed).toBe(false)
  })

  it('follows a contact to a new address and stays with the old one, but for a bounce', async () => {
    const ws = await newWorkspace()
    const [ana, bo] = [await ws.contact('old@x.io', { is_unsubscribed: true }), await ws.contact('bo@x.io')]
    await choose(ws, ana, 'unsubscribed', { has_bounced: true })
    await ws.patch(`/api/contacts/${ana.id}`, { email: 'new@x.io' })
    expect((await ws.patch(`/api/contacts/${bo.id}`, { email: 'old@x.io' })).body.is_unsubscribed).toBe(true)
    const refused = { is_unsubscribed: true, categories: { newsletter: 'unsubscribed' } }
    expect([await consentOf(ws, ana), await consentOf(ws, bo)]).toMatchObject([
      { ...refused, has_bounced: false },
      { ...refused, has_bounced: true },
    ])
    expect(await ws.faults()).toEqual(NO_FAULTS)
  })
})

it('fails a segment whose category is deleted, and keeps the choices for its return', async () => {
  const ws = await newWorkspace()
  await choose(ws, await ws.contact('ana@x.io'), 'unsubscribed')
  const filter = {
    segment_id: (await ws.segment('all', { field: 'consent.newsletter', operator: 'neq', value: 'unsubscribed' })).id,
  }
  await ws.delete('/api/categories/newsletter')
  expect((await ws.get('/api/contacts', filter)).body.message).toContain('events, action-alerts')
  await ws.create('/api/categories', { key: 'newsletter', name: 'News' })
  expect([await ws.who(filter), (await ws.post('/api/categories', { key: 'events', name: 'Again' })).status]).toEqual([
    [],
    409,
  ])
})

it('names an unknown category or status', async () => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@x.io')
  const answers = [
    await ws.patch(`/api/contacts/${id}/consent`, { categories: { events: 'subscribed', typo: 'subscribed' } }),
    await ws.post('/api/contacts/bulk-consent', { all: true, category: 'typo', status: 'subscribed' }),
    await ws.post('/api/segments/preview', {
      filter: { match: 'all', conditions: [{ field: 'consent.events', operator: 'eq', value: 'yes' }] },
    }),
  ]
  expect(answers.map(({ body }) => body.details[0].path)).toEqual([
    'categories.typo',
    'category',
    'filter.conditions.0.value',
  ])
  expect((await consentOf(ws, { id })).categories).toEqual(NEUTRAL)
})
