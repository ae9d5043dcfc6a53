import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { pack, skipKeys } from '../../../test/harness/indexes'

const PATH = '/api/contacts/duplicates'

async function groupsOf(ws, query) {
  const notes = new Map((await ws.all('/api/contacts')).map(({ id, notes }) => [id, notes]))
  return (await ws.all(PATH, query)).map(({ reason, contact_ids }) => [
    reason,
    ...contact_ids.map((id) => notes.get(id)),
  ])
}

it('finds one mailbox, one phone, and one name at one company, in its own workspace', async () => {
  const [ws, neighbour] = [await newWorkspace(), await newWorkspace()]
  await neighbour.contact('anaruiz@gmail.com')
  const people = {
    gmail: { email: 'ana.ruiz@gmail.com', phone: '+33 6 12 34 56 78' },
    googlemail: { email: 'anaruiz+news@googlemail.com', phone: '06 12 34 56 78' },
    dotted: { email: 'bo.chen@example.com', other_emails: ['bo.chen+own@example.com'] },
    undotted: { email: 'bochen@example.com' },
    labelled: { other_emails: ['bochen+shop@example.com'] },
    london: { phone: '+44 20 7946 0958' },
    home: { phone: '(020) 7946-0958', tags: ['t'] },
    exit: { phone: '0044 (0)20 79460958', tags: ['t'] },
    maine: { phone: '+1 207 946 0958' },
    zeros: { phone: '0000000000' },
    moreZeros: { phone: '0000000000' },
    acme: { first_name: 'Zoë', last_name: "O'Neil", company: 'ACME, Inc.' },
    turned: { first_name: 'oneil zoe', company: 'Acme' },
    elsewhere: { first_name: 'Zoë', last_name: "O'Neil", company: 'Other' },
    nameless: { company: 'Acme' },
    alsoNameless: { company: 'Acme' },
  }
  const entries = Object.entries(people)
  await ws.load(entries.length, (n) => ({ notes: entries[n][0], ...entries[n][1] }))
  expect(await groupsOf(ws, { limit: 1 })).toEqual([
    ['mailbox', 'gmail', 'googlemail'],
    ['mailbox', 'undotted', 'labelled'],
    ['phone', 'london', 'home', 'exit'],
    ['name_and_company', 'acme', 'turned'],
  ])
  expect(await groupsOf(ws, { untagged: false })).toEqual([['phone', 'home', 'exit']])
})

it('reads each contact about once, and cuts a switchboard short', async () => {
  const ws = await newWorkspace()
  await ws.load(2000, (n) => ({
    phone: n < 30 ? '+1 202 555 0100' : `+1 303 555 ${String(n === 1999 ? 30 : n).padStart(4, '0')}`,
  }))
  const { body, cost } = await ws.get(PATH)
  expect(body.data.map(({ contact_ids }) => contact_ids.length)).toEqual([20, 2])
  expect(cost.read).toBeLessThan(2.2 * 2000)
})

it('compares a large workspace once in a while, and shows no group that has been merged since', async () => {
  const ws = await newWorkspace()
  await skipKeys(ws)
  const a = await ws.contact('a@x.io', { phone: '202 555 0100' })
  const b = await ws.contact('b@x.io', { phone: '202 555 0100' })
  const c = await ws.contact('b+c@x.io')
  await pack(ws)
  const { compared_at } = (await ws.get(PATH)).body
  await ws.post(`/api/contacts/${a.id}/merge`, { source_ids: [b.id] })
  const left = [{ reason: 'mailbox', contact_ids: [a.id, c.id] }]
  expect((await ws.get(PATH)).body).toMatchObject({ data: left, total: 2, compared_at })
  expect((await ws.get(PATH, { refresh: true })).body).toMatchObject({ data: left, total: 1 })
})
