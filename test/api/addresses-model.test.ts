// Random changes of addresses, merges and opt-outs against a model: an opt-out holds for whoever has had its address
// since, and for every address that they have held, and for no one else. TEST_SEED and TEST_RUNS vary it.

import { env } from 'cloudflare:workers'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace } from '../harness/client'
import { is, pack, skipKeys, where } from '../harness/indexes'

const REASONS = ['unsubscribed', 'category:events']
const address = fc.constantFrom(...[...'abcdefgh'].map((name) => `${name}@x.io`))
const addresses = fc.uniqueArray(address, { maxLength: 3 })
const pick = fc.nat(99)

/** People are {id, addresses, reasons}. `barred` has "address reason". */
class Model {
  people = []
  barred = new Set()

  holder(email) {
    return this.people.find((person) => person.addresses.includes(email))
  }

  /** A person and their addresses share their opt-outs. */
  settle() {
    for (const { addresses, reasons } of this.people) {
      for (const reason of REASONS) {
        if (addresses.some((email) => this.barred.has(`${email} ${reason}`))) reasons.add(reason)
        if (reasons.has(reason)) for (const email of addresses) this.barred.add(`${email} ${reason}`)
      }
    }
  }
}

const bodyOf = ([email = '', ...other_emails]) => ({ email, other_emails, first_name: 'Ana' })

const OPERATIONS = {
  create: [
    [addresses],
    async (ws, model, _, wanted) => {
      const { status, body } = await ws.post('/api/contacts', bodyOf(wanted))
      expect(status).toBe(wanted.some((email) => model.holder(email)) ? 409 : 201)
      if (status === 201) model.people.push({ id: body.id, addresses: wanted, reasons: new Set() })
    },
  ],
  readdress: [
    [addresses],
    async (ws, model, person, wanted) => {
      const { status } = await ws.patch(`/api/contacts/${person.id}`, bodyOf(wanted))
      expect(status).toBe(wanted.some((email) => (model.holder(email) ?? person) !== person) ? 409 : 200)
      if (status === 200) person.addresses = wanted
    },
  ],
  merge: [
    [pick],
    async (ws, model, person, n) => {
      const source = model.people[n % model.people.length]
      if (source === person) return
      expect((await ws.post(`/api/contacts/${person.id}/merge`, { source_ids: [source.id] })).status).toBe(200)
      Object.assign(person, {
        addresses: [...person.addresses, ...source.addresses],
        reasons: person.reasons.union(source.reasons),
      })
      model.people = model.people.filter((other) => other !== source)
    },
  ],
  delete: [
    [],
    async (ws, model, person) => {
      if (model.people.length === 1) return
      await ws.delete(`/api/contacts/${person.id}`)
      model.people = model.people.filter((other) => other !== person)
    },
  ],
  list: [
    [address, fc.constantFrom(...REASONS)],
    async (ws, model, _, email, reason) => {
      await ws.upload(`email,reason\n${email},${reason}`, {}, '/api/opt-outs/import')
      model.barred.add(`${email} ${reason}`)
    },
  ],
  leave: [
    [fc.boolean()],
    async (ws, _, person, isFromAll) => {
      if (isFromAll) await ws.patch(`/api/contacts/${person.id}`, { is_unsubscribed: true })
      else await ws.patch(`/api/contacts/${person.id}/consent`, { categories: { events: 'unsubscribed' } })
      person.reasons.add(REASONS[isFromAll ? 0 : 1])
    },
  ],
  resubscribe: [
    [],
    async (ws, model, person) => {
      await ws.patch(`/api/contacts/${person.id}/consent`, {
        is_unsubscribed: false,
        categories: { events: 'neutral' },
        resubscribe: true,
      })
      person.reasons.clear()
      for (const email of person.addresses) for (const reason of REASONS) model.barred.delete(`${email} ${reason}`)
    },
  ],
  pack: [[], (ws) => pack(ws)],
}

const operation = fc.oneof(
  ...Object.entries(OPERATIONS).map(([name, [inputs]]) => ({
    weight: ['create', 'readdress'].includes(name) ? 3 : 1,
    arbitrary: fc.tuple(fc.constant(name), pick, ...inputs),
  })),
)

it('keeps each opt-out with its person and their addresses', async () => {
  const property = fc.asyncProperty(fc.array(operation, { minLength: 25, maxLength: 30 }), async (operations) => {
    const [ws, model] = [await newWorkspace(), new Model()]
    await ws.put('/api/settings', { is_email_optional: true })
    await skipKeys(ws, 2048)
    await OPERATIONS.create[1](ws, model, undefined, [])
    for (const [name, n, ...values] of operations) {
      await OPERATIONS[name][1](ws, model, model.people[n % model.people.length], ...values)
      model.settle()
      const out = new Set(
        (await ws.all('/api/contacts', where(is('consent.events', 'eq', 'unsubscribed')))).map(({ id }) => id),
      )
      const found = (await ws.all('/api/contacts')).map(({ id, email, other_emails, is_unsubscribed }) => [
        [email, ...other_emails].filter(Boolean),
        is_unsubscribed,
        out.has(id),
      ])
      expect(found, name).toEqual(
        model.people.map(({ addresses, reasons }) => [addresses, ...REASONS.map((reason) => reasons.has(reason))]),
      )
    }
    expect(await ws.faults()).toEqual(NO_FAULTS)
  })
  await fc.assert(property, { seed: env.TEST_SEED, numRuns: Math.ceil(env.TEST_RUNS / 3), endOnFailure: true })
}, 3_600_000)
