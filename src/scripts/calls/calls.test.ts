import { expect, it } from 'vitest'
import manual from '../../../docs/scripts.md?raw'
import { bindingsWith, LOST_JOBS, NO_FAULTS, newWorkspace, tagNames } from '../../../test/harness/client'
import { setClock } from '../../../test/harness/clock'
import { lastMessageTo } from '../../../test/harness/mail'
import { runCode } from '../../../test/harness/scripts'
import { openStorage } from '../../book/feature'
import { runStep } from '../../book/jobs/runner'
import { FEATURES } from '../../features'
import { EXAMPLES } from '../examples'

it('lists in a dry run what the real run then does, and changes nothing', async () => {
  const [ws, other] = [await newWorkspace(), await newWorkspace()]
  await ws.field('hours', 'number')
  const ana = await ws.contact('ana@x.io', { tags: ['old', 'older'] })
  const bo = await ws.contact('bo@x.io', { is_unsubscribed: true })
  const foreign = await other.contact('cy@x.io')
  const code = `
    const [ana, bo, foreign] = ${JSON.stringify([ana.id, bo.id, foreign.id])}
    const made = await ctx.contacts.create({ email: 'New@x.io', tags: ['fresh'] })
    const { stage, custom_fields } = await ctx.contacts.update(made.id, { stage: 'Active', custom_fields: { hours: 2 } })
    ctx.log(made.email, made.tags[0].name, stage, custom_fields, (await ctx.contacts.get(made.id)).stage)
    await ctx.contacts.update(ana, { company: 'Acme' })
    await ctx.tags.add(bo, 'one')
    await ctx.tags.remove(ana, 'old')
    ctx.log(await ctx.tags.add([ana, made.id, foreign], 'many'), await ctx.tags.remove([ana, bo], 'older'))
    await ctx.interactions.create(ana, { type: 'call', summary: 'Rang' })
    const message = { subject: 'Hi', body: '{{unsubscribe}}' }
    for (const id of [ana, bo, made.id]) ctx.log((await ctx.mail.send(id, message)).status)
    ctx.log(await ctx.mail.send(ana, { ...message, category: 'events' }), await ctx.contacts.get(foreign))
    const refused = await Promise.allSettled([
      ctx.contacts.create({ email: 'ana@x.io' }),
      ctx.contacts.create({ email: 'new@x.io' }),
      ctx.contacts.update(ana, { email: 'bo@x.io' }),
      ctx.contacts.update(ana, { stage: 'None' }),
      ctx.contacts.update(ana, { custom_fields: { hours: 'many' } }),
      ctx.mail.send(ana, { subject: 'Hi', body: '{{nothing}}' }),
      ctx.contacts.update(foreign, { company: 'Mine' }),
      ctx.tags.add(foreign, 'mine'),
      ctx.interactions.create(foreign, { type: 'note' }),
      ctx.mail.send(foreign, message),
    ])
    ctx.log(refused.map(({ reason }) => reason.code[0]).join(''))`
  const state = () =>
    Promise.all(
      ['contacts', 'tags', 'sandbox/messages', `contacts/${ana.id}/interactions`].map((list) => ws.all(`/api/${list}`)),
    )
  const before = await state()
  const dry = await runCode(ws, code, { dry_run: true })
  expect([dry.error, await state()]).toEqual([null, before])
  expect(dry.log).toEqual([
    'new@x.io fresh Active {"hours":2} Active',
    '2 2',
    'sent',
    'skipped',
    'sent',
    '{"status":"skipped","reason":"This contact is not subscribed to this category."} null',
    'CCCVVVNNNN',
  ])
  expect(dry.changes.slice(1, 4)).toEqual([
    { call: 'contacts.update', contact_id: null, summary: 'Set stage: "Active", hours: 2' },
    { call: 'contacts.update', contact_id: ana.id, summary: 'Set company: "Acme"' },
    { call: 'tags.add', contact_id: bo.id, summary: 'Add the tag “one”' },
  ])

  const real = await runCode(ws, code)
  const told = ({ log, counts, changes }) => [log, counts, changes.map(({ summary }) => summary)]
  expect(told(real)).toEqual(told(dry))
  expect(real.counts).toEqual({ calls: 24, refused: 10, changes: 10, mail: 2 })
  const [contacts, , mail, timeline] = await state()
  expect(contacts.map(tagNames)).toEqual([['many'], ['one'], ['fresh', 'many']])
  expect([contacts[0].company, mail.length, await ws.faults()]).toEqual(['Acme', 2, NO_FAULTS])
  expect(timeline.find(({ type }) => type === 'call').actor).toEqual({
    type: 'script',
    id: real.script_id,
    name: 'Script',
  })
  expect((await lastMessageTo(ws, 'ana@x.io')).text).toContain('http://localhost/unsubscribe/')
  expect(await other.all('/api/contacts')).toEqual([foreign])
})

it('reads every match page by page, also while it changes them or where they are large', async () => {
  const ws = await newWorkspace()
  await ws.load(520, (n) => ({ tags: ['todo'], custom_fields: n < 70 ? { text: 'x'.repeat(31_000) } : {} }))
  const { log, error } = await runCode(
    ws,
    `const filter = { tag_ids: [(await ctx.tags.get('TODO')).id] }
    const { data, nextCursor, total } = await ctx.contacts.find(filter, { limit: 500 })
    ctx.log(data.length, Boolean(nextCursor), total)
    await ctx.contacts.find(filter, { limit: 501 }).catch((error) => ctx.log(error.code))
    let seen = 0
    for await (const { id } of ctx.contacts.each(filter)) if (++seen % 100 === 0) await ctx.tags.remove(id, 'todo')
    ctx.log(seen, await ctx.contacts.count(filter), (await ctx.tags.list()).map((tag) => tag.contact_count))`,
  )
  expect([error, log]).toEqual([null, ['32 true 520', 'VALIDATION_ERROR', '520 515 [515]']])
})

it('ends a run at the limit on mail, and on D1 calls with enough left to say so', async () => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@x.io')
  const mail = `for (;;) await ctx.mail.send('${id}', { subject: 'Hi', body: 'Hi' }).catch(() => {})`
  expect(await runCode(ws, mail, { dry_run: true })).toMatchObject({
    error: expect.stringContaining('100 messages'),
    counts: { mail: 100 },
  })

  const code = `for (let i = 0; ; i++) await ctx.contacts.update('${id}', { notes: '' + i }).catch(() => {})`
  const script = await ws.create('/api/scripts', { name: 'Busy', code })
  for (const dry_run of [true, false]) {
    const { body } = await ws.with({ JOBS: LOST_JOBS }).post(`/api/scripts/${script.id}/runs`, { dry_run })
    const storage = openStorage(FEATURES, bindingsWith({ D1_CALLS_PER_REQUEST: '50' }), () => {})
    setClock(Date.now())
    await runStep(storage, { id: body.id, database: 'DB' })
    expect((await ws.get(`/api/scripts/${script.id}/runs/${body.id}`)).body).toMatchObject({
      error: expect.stringContaining('40 calls to the database'),
      counts: { changes: 20 },
    })
  }
})

it("runs the manual's and the console's examples", async () => {
  const ws = await newWorkspace()
  setClock('2025-03-01T12:00:00Z')
  await ws.contact('ana@example.org', { first_name: 'Ana', phone: '+1 202-555-0143', tags: ['Incomplete'] })
  await ws.contact('bo@example.org', { company: 'Own', is_unsubscribed: true })
  await ws.post('/api/contacts/bulk-consent', {
    filter: { email: 'ana@example.org' },
    category: 'newsletter',
    status: 'subscribed',
  })
  const conditions = [{ field: 'stage', operator: 'eq', value: 'Joined' }]
  await ws.create('/api/segments', { name: 'Regulars', filter: { match: 'all', conditions } })
  setClock('2027-03-01T09:00:00Z')
  const logs = []
  for (const code of [...manual.match(/(?<=```js\n).*?(?=```)/gs), ...EXAMPLES.map((example) => example.code)]) {
    const { log, error } = await runCode(ws, code)
    logs.push(error ?? log)
  }
  expect(logs).toEqual([
    ['Filled in ana@example.org'],
    ['Ana'],
    ['bo@example.org This contact has unsubscribed from all mail.'],
    ['example.org 2'],
    ['1 to tag, 1 to untag'],
    ['ana@example.org sent', 'bo@example.org skipped'],
  ])
  expect((await ws.all('/api/contacts')).map(tagNames)).toEqual([['Thanked'], ['Incomplete']])
  expect((await lastMessageTo(ws, 'ana@example.org')).subject).toBe('2 years with us')
})
