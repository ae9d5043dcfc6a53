import { describe, expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'
import { is, pack, skipKeys, where } from '../../../test/harness/indexes'
import { draft, lastMessageTo, sendCampaign, statuses, submit, unsubscribePath } from '../../../test/harness/mail'
import { copyOf, linesOf } from '../../../test/harness/restore'
import { tablesWith } from '../../../test/harness/stored'

const upsert = async (ws, ...contacts) => (await ws.post('/api/contacts/bulk', { contacts })).body
const addresses = async (ws) =>
  (await ws.all('/api/contacts')).map(({ email, other_emails }) => [email, ...other_emails])
const consentOf = async (ws, { id }) => (await ws.get(`/api/contacts/${id}/consent`)).body
const optOut = (ws, ...lines) => ws.upload(['email,reason', ...lines].join('\n'), {}, '/api/opt-outs/import')

describe('several addresses', () => {
  it('each finds the contact, in a restored copy too', async () => {
    const ws = await newWorkspace()
    await ws.contact('bo@x.io')
    const ana = await ws.contact('ana@x.io', { other_emails: [' Work@Y.io', 'ana@x.io', 'work@y.io'] })
    expect(ana.other_emails).toEqual(['work@y.io'])
    for (const book of [ws, await copyOf(await linesOf(ws))]) {
      for (const filter of [
        { email: 'work@y.io' },
        { search: 'work@y' },
        where(is('email', 'eq', 'WORK@y.io')),
        where(is('email', 'in', ['work@y.io', 'no@y.io'])),
      ])
        expect(await book.who(filter)).toEqual(['ana'])
      expect(await book.who(where(is('email', 'neq', 'work@y.io')))).toEqual(['bo'])
    }
    expect((await ws.create('/api/interactions', { email: 'work@y.io', type: 'call' })).contact_id).toBe(ana.id)
    await expectDerivedData(ws)
  })

  it('belong to one contact of a workspace', async () => {
    const ws = await newWorkspace()
    const [ana, bo] = [await ws.contact('ana@x.io', { other_emails: ['a@y.io'] }), await ws.contact('bo@x.io')]
    const refusals = [
      await ws.post('/api/contacts', { email: 'a@y.io' }),
      await ws.post('/api/contacts', { email: 'new@x.io', other_emails: ['a@y.io'] }),
      await ws.post('/api/contacts', { email: 'new@x.io', other_emails: ['ana@x.io'] }),
      await ws.patch(`/api/contacts/${bo.id}`, { email: 'a@y.io' }),
      await ws.patch(`/api/contacts/${bo.id}`, { email: 'bo@x.io', other_emails: ['ana@x.io'] }),
    ]
    expect(refusals.map(({ status, body }) => [status, body.details.existing_id])).toEqual(
      refusals.map(() => [409, ana.id]),
    )
    await (await newWorkspace()).contact('a@y.io')

    await ws.patch(`/api/contacts/${ana.id}`, { email: 'a@y.io' })
    expect(await addresses(ws)).toEqual([['a@y.io', 'ana@x.io'], ['bo@x.io']])
    await ws.patch(`/api/contacts/${ana.id}`, { other_emails: null })
    await ws.patch(`/api/contacts/${bo.id}`, { other_emails: ['ana@x.io'] })
    expect([await addresses(ws), await ws.faults()]).toEqual([[['a@y.io'], ['bo@x.io', 'ana@x.io']], NO_FAULTS])
  })

  it('an upsert adds them, and takes no one for a relative with the same second address', async () => {
    const ws = await newWorkspace()
    await ws.contact('a1@x.io', { first_name: 'Ana' })
    const result = await upsert(
      ws,
      { email: 'a2@x.io', other_emails: ['a1@x.io', 'family@x.io'], first_name: 'Ana María' },
      { email: 'a2@x.io', other_emails: null, company: 'Acme' },
      { email: 'leo@x.io', other_emails: ['family@x.io'], first_name: 'Leo' },
      { email: 'a1@x.io', other_emails: Array.from({ length: 20 }, (_, i) => `${i}@x.io`) },
    )
    expect(result).toMatchObject({
      created: 0,
      updated: 2,
      errors: [
        { index: 2, message: expect.stringContaining('Another contact has family@x.io') },
        { index: 3, message: expect.stringContaining('20 other addresses') },
      ],
    })
    expect(await addresses(ws)).toEqual([['a1@x.io', 'a2@x.io', 'family@x.io']])
  })

  it.each([0, 3000])(
    'an opt-out at any counts for the person, but not a bounce, after %i contacts',
    async (skipped) => {
      const ws = await newWorkspace()
      await skipKeys(ws, skipped)
      const reasons = ['unsubscribed', 'complained', 'bounced', 'category:newsletter']
      await optOut(ws, ...reasons.map((reason, i) => `before${i}@y.io,${reason}`))
      await ws.load(12, (n) => ({ other_emails: n < 4 ? [`before${n}@y.io`] : n < 8 ? [`after${n - 4}@y.io`] : [] }))
      await ws.post('/api/contacts/bulk-consent', { all: true, category: 'newsletter', status: 'subscribed' })
      await pack(ws)
      await optOut(ws, ...reasons.flatMap((reason, i) => [`after${i}@y.io,${reason}`, `added${i}@y.io,${reason}`]))
      await upsert(ws, ...reasons.map((_, i) => ({ email: `c${8 + i}@example.com`, other_emails: [`added${i}@y.io`] })))

      const { id } = await draft(ws, { category: 'newsletter' })
      const expected = { no_email: 0, complained: 3, bounced: 0, unsubscribed: 3, opted_out: 3, not_subscribed: 0 }
      expect((await ws.get(`/api/campaigns/${id}/preview`)).body.left_out).toEqual(expected)
      expect((await sendCampaign(ws, { id })).left_out).toEqual(expected)
      expect(await statuses(ws, { id })).toEqual({ c2: 'sent', c6: 'sent', c10: 'sent' })
      expect((await ws.post(`/api/campaigns/${id}/test`, { to: 'c3@example.com' })).status).toBe(409)
      expect((await ws.get('/api/opt-outs/export')).body).toContain('\nc3@example.com,category:newsletter')
      expect(await ws.faults()).toEqual(NO_FAULTS)
    },
  )

  it('both sides keep an opt-out when an address leaves, or the contact is deleted', async () => {
    const ws = await newWorkspace()
    await optOut(ws, 'a2@x.io,category:events', 'b1@x.io,complained', 'c2@x.io,unsubscribed')
    const [a, b, c] = await Promise.all(
      ['a', 'b', 'c'].map((name) => ws.contact(`${name}1@x.io`, { other_emails: [`${name}2@x.io`] })),
    )
    for (const { id } of [a, b]) await ws.patch(`/api/contacts/${id}`, { other_emails: [] })
    expect((await ws.patch(`/api/contacts/${c.id}`, { is_unsubscribed: false })).status).toBe(409)
    await ws.delete(`/api/contacts/${c.id}`)
    expect((await consentOf(ws, a)).categories.events).toBe('unsubscribed')
    expect((await consentOf(ws, await ws.contact('b2@x.io'))).has_complained).toBe(true)
    expect((await ws.contact('c1@x.io')).is_unsubscribed).toBe(true)
  })

  it('a link lifts what was added at its own address, and a resubscription all', async () => {
    const ws = await newWorkspace()
    const ana = await ws.contact('old@x.io')
    const linkTo = async (address) => {
      await ws.create(`/api/contacts/${ana.id}/messages`, { subject: 'Hi', body: '{{unsubscribe}}' })
      return unsubscribePath(await lastMessageTo(ws, address))
    }
    const old = await linkTo('old@x.io')
    await ws.patch(`/api/contacts/${ana.id}`, { email: 'new@x.io', other_emails: ['old@x.io'] })
    const current = await linkTo('new@x.io')
    const after = async (path, action) => {
      const { body } = await submit(path, { action })
      return [(await consentOf(ws, ana)).is_unsubscribed, body.includes('at another of your addresses')]
    }
    expect(await after(old, 'all')).toEqual([true, false])
    expect(await after(current, 'resubscribe')).toEqual([true, true])
    expect(await after(old, 'resubscribe')).toEqual([false, false])
    await after(old, 'all')
    await after(current, 'all')
    await ws.patch(`/api/contacts/${ana.id}/consent`, { is_unsubscribed: false, resubscribe: true })
    expect([(await consentOf(ws, ana)).is_unsubscribed, await ws.count({ is_unsubscribed: true })]).toEqual([false, 0])
  })
})

describe('no address', () => {
  async function phoneBook() {
    const ws = await newWorkspace()
    await ws.put('/api/settings', { is_email_optional: true })
    return ws
  }

  it('needs the setting, and a name or a phone', async () => {
    const [strict, ws] = [await newWorkspace(), await phoneBook()]
    const { id } = await strict.contact('ana@x.io', { first_name: 'Ana' })
    for (const refused of [
      await strict.post('/api/contacts', { first_name: 'Bo' }),
      await strict.patch(`/api/contacts/${id}`, { email: '' }),
    ])
      expect([refused.status, refused.body.message]).toEqual([400, expect.stringContaining('is_email_optional')])
    expect((await upsert(strict, { first_name: 'Bo' })).errors).toHaveLength(1)
    expect((await ws.post('/api/contacts', { company: 'Acme', first_name: ' ' })).body.message).toContain(
      'needs a name or a phone',
    )

    const bo = await ws.contact(undefined, { first_name: 'Bo' })
    await ws.put('/api/settings', { is_email_optional: false, gravatar: true })
    expect((await ws.put(`/api/contacts/${bo.id}`, { ...bo, notes: 'Still editable' })).body).toMatchObject({
      email: '',
      other_emails: [],
      avatar_url: null,
    })
    expect((await ws.patch(`/api/contacts/${bo.id}`, { first_name: null })).status).toBe(400)
  })

  it('shows nothing in place of one, and is left out of mail with that reason', async () => {
    const ws = await phoneBook()
    const [bo] = [
      await ws.contact('', { first_name: 'Bo' }),
      await ws.contact(null, { phone: '555' }),
      await ws.contact('z@x.io'),
    ]
    await ws.patch(`/api/contacts/${bo.id}/consent`, { categories: { events: 'unsubscribed' } })
    await ws.create('/api/interactions', { contact_id: bo.id, type: 'call' })
    expect(await ws.who({ sort: 'email', limit: 1 })).toEqual(['', '', 'z'])
    expect(await ws.who(where(is('email', 'is_not_set')))).toEqual(['', ''])
    for (const filter of [{ search: '-' }, { search: '-', search_in: 'all' }, where(is('email', 'contains', '-'))])
      expect(await ws.count(filter)).toBe(0)
    for (const path of [
      '/api/stats?field=email',
      '/api/opt-outs/export',
      '/api/contacts/export',
      `/api/contacts/${bo.id}/data`,
    ]) {
      const { status, body } = await ws.get(path)
      expect([status, JSON.stringify(body).includes(` ${bo.id}`)], path).toEqual([200, false])
    }
    expect(await sendCampaign(ws)).toMatchObject({ left_out: { no_email: 2 }, stats: { sent: 1 } })
    expect((await ws.post(`/api/contacts/${bo.id}/messages`, { subject: 'a', body: 'b' })).body.message).toContain(
      'has no email address',
    )

    await ws.patch(`/api/contacts/${bo.id}`, { email: 'bo@x.io' })
    expect([(await consentOf(ws, bo)).categories.events, await tablesWith(` ${bo.id}`)]).toEqual(['unsubscribed', []])
    await expectDerivedData(ws)
  })

  it('is known again by name and phone, whatever has become of it', async () => {
    const ws = await phoneBook()
    const cards = [
      { first_name: 'Bo', last_name: 'Chen', phone: '+44 20 7946 0958' },
      { first_name: 'Li', last_name: 'Chen', phone: '+44 20 7946 0958' },
      { first_name: 'Bo', last_name: 'Chen', phone: '+1 207 946 0958' },
      { first_name: 'Plumber' },
      { first_name: 'Plumber', company: 'Acme' },
      { phone: '112' },
    ]
    const [first, second] = await Promise.all([upsert(ws, ...cards), upsert(ws, ...cards)])
    expect([first.created + second.created, await ws.count()]).toEqual([6, 6])
    const [bo, li, , plumber, acme] = await ws.all('/api/contacts')
    await ws.patch(`/api/contacts/${bo.id}`, { first_name: 'Bob' })
    await ws.post(`/api/contacts/${plumber.id}/merge`, { source_ids: [acme.id] })
    await upsert(ws, { email: 'li@x.io', first_name: 'CHEN', last_name: 'li', phone: '020 7946 0958' })
    expect((await ws.get(`/api/contacts/${li.id}`)).body.email).toBe('li@x.io')
    expect([await upsert(ws, ...cards), await ws.count()]).toEqual([{ created: 0, updated: 6, errors: [] }, 5])
  })

  it('keeps namesakes of one export apart', async () => {
    const [ws, other] = [await phoneBook(), await phoneBook()]
    for (const notes of ['one', 'two']) await ws.contact('', { first_name: 'John', notes })
    const exported = await ws.all('/api/contacts')
    for (const book of [ws, other, other]) {
      for (const contact of exported) await upsert(book, contact)
      expect((await book.all('/api/contacts')).map(({ notes }) => notes)).toEqual(['one', 'two'])
    }
  })
})
