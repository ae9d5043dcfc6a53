import { env } from 'cloudflare:workers'
import { getTableName } from 'drizzle-orm'
import { expect, it } from 'vitest'
import { bindingsWith, LOST_JOBS, NO_FAULTS, newWorkspace, tagNames } from '../../../test/harness/client'
import { expectDerivedData } from '../../../test/harness/derived'
import { is, pack, skipKeys, where } from '../../../test/harness/indexes'
import { draft, lastMessageTo, sendCampaign, submit, unsubscribePath } from '../../../test/harness/mail'
import { copyOf, linesOf } from '../../../test/harness/restore'
import { tableNames, tablesWith } from '../../../test/harness/stored'
import { openStorage } from '../../book/feature'
import { runStep } from '../../book/jobs/runner'
import { FEATURES } from '../../features'
import { JOB_STEP_CALLS } from '../../platform/limits'

const merge = (ws, heir, sources, more) =>
  ws.post(`/api/contacts/${heir.id}/merge`, { source_ids: sources.map(({ id }) => id), ...more })
const consentOf = async (ws, { id }) => (await ws.get(`/api/contacts/${id}/consent`)).body

it('knows every table that refers to a contact', async () => {
  const referring = []
  for (const table of await tableNames()) {
    const found = await env.DB.prepare(
      `SELECT 1 FROM pragma_table_info(?1) WHERE name IN ('contact_key', 'contact_id')
       UNION SELECT 1 FROM pragma_foreign_key_list(?1) WHERE "table" = 'contacts'`,
    )
      .bind(table)
      .first()
    if (found) referring.push(table)
  }
  const known = FEATURES.flatMap(({ tables = [] }) =>
    tables.filter((entry) => entry.merge).map(({ table }) => getTableName(table)),
  )
  expect(referring).toContain('messages')
  expect(
    referring.filter((table) => !known.includes(table)),
    'Give these a `merge` in their feature.ts',
  ).toEqual([])
})

it('gives the survivor what it lacks, as the preview says, and puts what loses on the timeline', async () => {
  const ws = await newWorkspace()
  await skipKeys(ws)
  await ws.field('topics', 'multi_select', { options: ['a', 'b'] })
  const ana = await ws.contact('ana@x.io', {
    first_name: 'Ana',
    phone: '1',
    tags: ['one', 'both'],
    custom_fields: { town: 'Lyon', topics: ['a'] },
  })
  const second = await ws.contact('second@x.io', {
    other_emails: ['more@x.io'],
    first_name: 'Ana',
    last_name: 'Ruiz',
    phone: '2',
    stage: 'Active',
    tags: ['both', 'two'],
    custom_fields: { town: 'Nice', topics: ['b'], age: 0 },
  })
  const third = await ws.contact('third@x.io', { last_name: 'Soto', stage: 'Dormant' })
  const call = await ws.create('/api/interactions', { contact_id: second.id, type: 'call' })
  await pack(ws)
  const questions = [
    where(is('topics', 'contains', 'b')),
    where(is('last_interaction_at', 'is_set')),
    { search: 'ruiz' },
    { stage: 'Active' },
  ]
  for (const filter of questions) expect(await ws.who(filter)).toEqual(['second'])

  const {
    body: { lost_values, ...preview },
    cost,
  } = await merge(ws, ana, [second, third], { dry_run: true })
  expect([cost.written, lost_values.map(({ field, value }) => [field, value])]).toEqual([
    0,
    [
      ['phone', '2'],
      ['custom_fields.town', 'Nice'],
      ['last_name', 'Soto'],
      ['stage', 'Dormant'],
    ],
  ])
  const { body: merged } = await merge(ws, ana, [second, third])
  expect(merged).toEqual({ ...preview, updated_at: merged.updated_at })
  expect({ ...merged, tags: tagNames(merged) }).toMatchObject({
    id: ana.id,
    email: 'ana@x.io',
    other_emails: ['second@x.io', 'more@x.io', 'third@x.io'],
    last_name: 'Ruiz',
    phone: '1',
    stage: 'Active',
    tags: ['both', 'one', 'two'],
    custom_fields: { town: 'Lyon', topics: ['a', 'b'], age: 0 },
    last_interaction_at: call.occurred_at,
  })
  const timeline = await ws.all(`/api/contacts/${ana.id}/interactions`, { type: 'merge,call' })
  expect(timeline).toContainEqual({ ...call, contact_id: ana.id })
  expect(timeline.find(({ details }) => details.source_id === second.id).details.lost_values).toEqual({
    phone: '2',
    'custom_fields.town': 'Nice',
  })
  for (const filter of questions) expect(await ws.who(filter)).toEqual(['ana'])
  expect([await ws.tagCounts(), await ws.faults()]).toEqual([{ both: 1, one: 1, two: 1 }, NO_FAULTS])
  await expectDerivedData(ws)
})

it('lets old ids stand for the survivor, through later merges and a restore, but not to delete it', async () => {
  const ws = await newWorkspace()
  const [a, b, c] = [await ws.contact('a@x.io'), await ws.contact('b@x.io'), await ws.contact('c@x.io')]
  await merge(ws, b, [a])
  const { body: survivor } = await merge(ws, c, [b])
  expect((await merge(ws, c, [a, b])).body).toEqual(survivor)
  expect((await merge(ws, c, [c])).status).toBe(400)
  expect((await (await copyOf(await linesOf(ws))).get(`/api/contacts/${a.id}`)).body.id).toBe(c.id)

  const tag = await ws.tag('bulk')
  await ws.patch(`/api/contacts/${a.id}`, { notes: 'By the old id', tags: ['one'] })
  await ws.post('/api/contacts/bulk-tag', { ids: [a.id, b.id], add: [tag.id] })
  expect((await ws.create('/api/interactions', { contact_id: a.id, type: 'call' })).contact_id).toBe(c.id)
  expect((await ws.delete(`/api/contacts/${a.id}`)).body).toMatchObject({
    code: 'CONFLICT',
    details: { existing_id: c.id },
  })
  expect((await ws.post('/api/contacts/bulk-delete', { ids: [a.id] })).body).toEqual({ deleted: 0 })
  const { body } = await ws.get(`/api/contacts/${b.id}`)
  expect([body.id, body.notes, tagNames(body)]).toEqual([c.id, 'By the old id', ['bulk', 'one']])

  await ws.delete(`/api/contacts/${c.id}`)
  expect((await ws.get(`/api/contacts/${a.id}`)).status).toBe(404)
})

it('keeps every opt-out, and the subscriptions that none stands against', async () => {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { is_email_optional: true })
  const [heir, source, card] = [
    await ws.contact('', { first_name: 'Ana' }),
    await ws.contact('a@x.io'),
    await ws.contact('', { phone: '1' }),
  ]
  const set = ({ id }, update) => ws.patch(`/api/contacts/${id}/consent`, update)
  await set(heir, { categories: { newsletter: 'subscribed', 'action-alerts': 'unsubscribed' } })
  await set(source, { categories: { events: 'subscribed' } })
  await set(source, { has_complained: true })
  await set(card, { categories: { newsletter: 'unsubscribed' }, is_unsubscribed: true })
  expect((await merge(ws, heir, [card, source])).body).toMatchObject({
    email: 'a@x.io',
    other_emails: [],
    is_unsubscribed: true,
  })
  expect(await consentOf(ws, heir)).toEqual({
    is_unsubscribed: true,
    has_bounced: false,
    has_complained: true,
    categories: { newsletter: 'unsubscribed', events: 'subscribed', 'action-alerts': 'unsubscribed' },
  })
  expect((await ws.patch(`/api/contacts/${heir.id}`, { is_unsubscribed: false })).status).toBe(409)
})

it('brings the messages along, with their reports and unsubscribe links, until the person is erased', async () => {
  const ws = await newWorkspace()
  const [heir, source] = [await ws.contact('heir@x.io'), await ws.contact('source@x.io', { first_name: 'Zeldafine' })]
  const campaign = await sendCampaign(ws)
  const message = await lastMessageTo(ws, 'source@x.io')
  await merge(ws, heir, [source])
  const recipients = await ws.all(`/api/campaigns/${campaign.id}/recipients`, { limit: 1 })
  expect(recipients.map(({ contact_id, email }) => [contact_id, email])).toEqual([
    [heir.id, 'heir@x.io'],
    [heir.id, 'source@x.io'],
  ])

  await ws.patch(`/api/contacts/${heir.id}`, { other_emails: [] })
  await submit(unsubscribePath(message), { 'List-Unsubscribe': 'One-Click' })
  expect((await consentOf(ws, heir)).is_unsubscribed).toBe(true)
  expect((await ws.get(`/api/messages/${message.id}`)).body).toMatchObject({
    contact_id: heir.id,
    unsubscribed_at: expect.any(String),
  })
  expect((await ws.get(`/api/campaigns/${campaign.id}`)).body.stats).toMatchObject({ sent: 2, unsubscribed: 1 })
  expect((await ws.get(`/api/contacts/${heir.id}/data`)).body.sandbox_messages).toHaveLength(2)

  expect((await ws.post(`/api/contacts/${source.id}/erase`)).status).toBe(204)
  expect([await tablesWith('Zeldafine'), await tablesWith('source@x.io')]).toEqual([[], ['opt_outs']])
})

it('waits for a campaign that is about to mail a source', async () => {
  const ws = await newWorkspace()
  const [heir, source] = [await ws.contact('heir@x.io'), await ws.contact('source@x.io')]
  const { id } = await draft(ws)
  await ws.with({ JOBS: LOST_JOBS }).post(`/api/campaigns/${id}/send`)
  await stepsOf(id, async () => (await ws.get(`/api/campaigns/${id}/recipients`)).body.total > 0)
  expect((await merge(ws, heir, [source])).body.message).toContain('Mail is about to go')
  await ws.post(`/api/campaigns/${id}/cancel`)
  expect((await merge(ws, heir, [source])).status).toBe(200)
})

it('voids a backup that it comes between the pages of', async () => {
  const ws = await newWorkspace()
  const [heir, source] = [await ws.contact('heir@x.io'), await ws.contact('source@x.io')]
  const { next } = JSON.parse((await linesOf(ws))[1])
  await merge(ws, heir, [source])
  expect(JSON.parse((await linesOf(ws, { cursor: next })).at(-1)).void).toContain('merged')
})

/** Runs a job a chunk at a time, until a condition holds. */
async function stepsOf(id, isFarEnough) {
  while (!(await isFarEnough())) {
    const storage = openStorage(FEATURES, bindingsWith({}), () => {})
    storage.cost.calls = JOB_STEP_CALLS - 2
    await runStep(storage, { id, database: 'DB' })
  }
}
