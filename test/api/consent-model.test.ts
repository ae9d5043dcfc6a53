// Random changes of consent against the model: no one is mailed after an opt-out, unless they or an explicit
// `resubscribe` undid it, and everyone else is. TEST_SEED and TEST_RUNS in the environment vary it.

import { env } from 'cloudflare:workers'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { NO_FAULTS, newWorkspace, operator } from '../harness/client'
import { pack, skipKeys } from '../harness/indexes'
import { draft, sendCampaign, submit, unsubscribePath } from '../harness/mail'
import { restoreFrom } from '../harness/restore'
import { ConsentModel } from './consent-model'

const email = fc.constantFrom('a@x.io', 'b@x.io', 'c@x.io', 'd@x.io', 'e@x.io')
const pick = fc.nat(99)
const maybe = (value) => fc.constantFrom(undefined, value)
const from = (items, n) => items[n % items.length]

async function add({ ws, model }, address) {
  const { status, body } = await ws.post('/api/contacts', { email: address })
  expect(status).toBe(model.byEmail(address) ? 409 : 201)
  if (status === 201) model.contacts.push({ id: body.id, email: address, isSubscribed: false })
}

/** Sends a campaign, and keeps its messages. The drafts are older than any backup, so a restore reuses messages' ids. */
async function send(run, category) {
  const { ws, model } = run
  const { id } = (await ws.all('/api/campaigns')).find(({ status }) => status === 'draft') ?? (await draft(ws))
  await ws.patch(`/api/campaigns/${id}`, { category: category ?? null })
  if (run.messages.length % 2) await pack(ws)
  expect((await ws.get(`/api/campaigns/${id}/preview`)).body.recipients).toBe(model.mailed(category).length)
  await sendCampaign(ws, { id })
  const sent = await ws.all('/api/sandbox/messages', { campaign_id: id })
  expect(sent.map(({ to }) => to).sort()).toEqual(model.mailed(category).sort())
  for (const { id, to } of sent) {
    const path = unsubscribePath((await ws.get(`/api/sandbox/messages/${id}`)).body)
    run.messages.push({ id, to, path, category, contactId: model.byEmail(to).id })
  }
}

/** Those that take a contact are passed over while there is none. */
const ofContact =
  (change) =>
  (run, n, ...values) => {
    const contact = from(run.model.contacts, n)
    return contact && change(run, contact, ...values)
  }

/** Each has its weight, its inputs, and a function that sends it and applies it to the model. */
const OPERATIONS = {
  create: [2, [email], add],
  send: [3, [maybe('newsletter')], send],
  update: [
    5,
    [pick, fc.option(email, { nil: undefined, freq: 3 }), fc.constantFrom(undefined, undefined, false, true)],
    ofContact(async ({ ws, model }, contact, to = contact.email, is_unsubscribed = undefined) => {
      const { status } = await ws.patch(`/api/contacts/${contact.id}`, { email: to, is_unsubscribed })
      const lifts = is_unsubscribed === false && model.has(contact.email, 'own', 'team')
      const isRefused =
        (model.byEmail(to) ?? contact) !== contact ||
        (lifts && [contact.email, to].some((each) => model.has(each, 'own')))
      expect(status).toBe(isRefused ? 409 : 200)
      if (isRefused) return
      model.bar(to, ...model.wishes(contact.email), ...(is_unsubscribed ? ['team'] : []))
      if (lifts) model.lift(to, 'team')
      contact.email = to
    }),
  ],
  remove: [
    1,
    [pick, fc.boolean()],
    ofContact(async ({ ws, model }, contact, erases) => {
      await (erases ? ws.post(`/api/contacts/${contact.id}/erase`) : ws.delete(`/api/contacts/${contact.id}`))
      model.contacts = model.contacts.filter((other) => other !== contact)
      model.noteDeleted(contact)
    }),
  ],
  subscribe: [
    2,
    [pick, maybe(true)],
    ofContact(async ({ ws, model }, { id, email }, resubscribe) => {
      const change = {
        is_unsubscribed: false,
        has_complained: false,
        categories: { newsletter: 'subscribed' },
        resubscribe,
      }
      const isRefused = !resubscribe && model.wishes(email).length > 0
      expect((await ws.patch(`/api/contacts/${id}/consent`, change)).status).toBe(isRefused ? 409 : 200)
      if (!isRefused) model.subscribe(email)
    }),
  ],
  subscribeAll: [
    1,
    [],
    async ({ ws, model }) => {
      await ws.post('/api/contacts/bulk-consent', { all: true, category: 'newsletter', status: 'subscribed' })
      for (const contact of model.contacts) contact.isSubscribed ||= model.wishes(contact.email).length === 0
    },
  ],
  import: [
    1,
    [email, fc.boolean()],
    async ({ ws, model }, address, isSubscribed) => {
      await ws.import(`email,subscribed\n${address},${isSubscribed}`)
      const [{ id }] = await ws.all('/api/contacts', { email: address })
      if (!model.byEmail(address)) model.contacts.push({ id, email: address, isSubscribed: false })
      if (!isSubscribed) model.bar(address, 'team')
    },
  ],
  link: [
    6,
    [pick, fc.constantFrom('one click', 'one click', 'all', 'choose', 'resubscribe')],
    async ({ model, messages }, n, action) => {
      const message = from(messages, n)
      expect((await submit(message.path, { action, category: 'newsletter' })).status).toBe(200)
      const { to, category } = message
      if (action === 'resubscribe') model.lift(to, 'own', 'team')
      else if (action !== 'choose')
        for (const each of model.readersOf(message)) model.bar(each, action === 'all' || !category ? 'own' : 'news')
      else if (model.has(to, 'news') || !model.byEmail(to)?.isSubscribed) model.subscribe(to)
      if (action !== 'resubscribe') model.noteDeleted({ id: message.contactId, email: to })
    },
  ],
  report: [
    1,
    [pick, fc.constantFrom('complained', 'bounced')],
    async ({ ws, model, messages }, n, event) => {
      const stored = from(await ws.all('/api/sandbox/messages'), n)
      if (!stored) return
      await ws.post(`/api/sandbox/messages/${stored.id}/simulate`, { event })
      const message = messages.findLast(({ id }) => id === stored.id)
      for (const each of event === 'bounced' ? [message.to] : model.readersOf(message)) model.bar(each, event)
    },
  ],
  // The run goes on in the workspace that gets the copies. Links from before belong to the other one.
  copy: [
    1,
    [],
    async (run) => {
      const [source, before] = [operator.withHeaders({ 'X-Workspace-Id': run.ws.id }), run.model]
      Object.assign(run, await begin(), { messages: [] })
      for (const { id, email } of before.contacts) {
        const copy = await source.create(`/api/contacts/${id}/copy`, { workspace_id: run.ws.id })
        run.model.contacts.push({ id: copy.id, email, isSubscribed: false })
        run.model.bar(email, ...before.at(email))
      }
      await add(run, `${crypto.randomUUID()}@x.io`)
      await send(run)
    },
  ],
  backUp: [1, [], backUp],
  // As the manual says to: the opt-outs are exported before, and imported after.
  restore: [
    2,
    [email],
    async (run, newcomer) => {
      const [{ ws, backup, model: lost }, list] = [run, (await run.ws.get('/api/opt-outs/export')).body]
      await restoreFrom(ws, backup.file)
      await ws.upload(list, {}, '/api/opt-outs/import')
      run.model = backup.model.clone()
      const firm = (reasons) => [...reasons].map((reason) => (reason === 'team' ? 'own' : reason))
      for (const [email, reasons] of lost.barred) run.model.bar(email, ...firm(reasons))
      for (const { id, email } of lost.contacts) {
        for (const each of run.model.readersOf({ to: email, contactId: id }))
          run.model.bar(each, ...firm(lost.wishes(email)))
      }
      for (const [optOut, contactId] of lost.deleted) {
        const [to, reason] = optOut.split(' ')
        for (const each of run.model.readersOf({ to, contactId })) run.model.bar(each, ...firm([reason]))
      }
      await add(run, newcomer)
      await send(run)
    },
  ],
}

async function backUp(run) {
  run.backup = { file: (await run.ws.get('/api/backup')).body, model: run.model.clone() }
}

async function begin() {
  const run = { ws: await newWorkspace(), model: new ConsentModel(), messages: [] }
  // So that it has columns.
  await skipKeys(run.ws, 2048)
  for (let n = 0; n < 2; n++) await draft(run.ws)
  await backUp(run)
  return run
}

const operation = fc.oneof(
  ...Object.entries(OPERATIONS).map(([name, [weight, inputs]]) => ({
    weight,
    arbitrary: fc.tuple(fc.constant(name), ...inputs),
  })),
)

it('mails exactly those whom the model allows', async () => {
  const property = fc.asyncProperty(fc.array(operation, { minLength: 20, maxLength: 30 }), async (operations) => {
    const run = await begin()
    for (const address of ['a@x.io', 'b@x.io', 'c@x.io']) await add(run, address)
    await send(run)
    for (const [name, ...values] of operations) {
      await OPERATIONS[name][2](run, ...values)
      const willing = await run.ws.all('/api/contacts', { is_unsubscribed: false })
      const expected = run.model.contacts.filter(({ email }) => !run.model.has(email, 'own', 'team'))
      expect(
        willing.map(({ email }) => email),
        name,
      ).toEqual(expected.map(({ email }) => email))
    }
    for (const category of [undefined, 'newsletter']) await send(run, category)
    expect(await run.ws.faults()).toEqual(NO_FAULTS)
  })
  await fc.assert(property, { seed: env.TEST_SEED, numRuns: Math.ceil(env.TEST_RUNS / 2), endOnFailure: true })
}, 3_600_000)
