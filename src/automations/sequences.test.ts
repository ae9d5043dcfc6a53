import { describe, expect, it } from 'vitest'
import {
  addTag,
  all,
  automation,
  DAY,
  has,
  is,
  later,
  mailOf,
  send,
  tagAdded,
  wait,
  watchedD1,
} from '../../test/harness/automations'
import { newWorkspace, operator, TWO_DATABASES } from '../../test/harness/client'
import { setClock } from '../../test/harness/clock'
import { goLive, report } from '../../test/harness/mail'
import { newMember } from '../../test/harness/people'
import { backUpAndRestore } from '../../test/harness/restore'

const MINUTE = 60_000

async function withAna(steps, more) {
  const ws = await newWorkspace()
  const [ana, tag] = [await ws.contact('ana@x.io'), await ws.tag('course')]
  const rule = await automation(ws, tagAdded(tag), steps, more)
  const link = `/api/contacts/${ana.id}/tags/${tag.id}`
  const retag = async () => {
    await ws.delete(link)
    await ws.post('/api/contacts/bulk-tag', { ids: [ana.id], add: [tag.id] })
  }
  await retag()
  return { ws, ana, rule, retag, own: async () => (await ws.all(`/api/contacts/${ana.id}/enrolments`)).reverse() }
}

it('sends three mails over two weeks, the third only if the second was opened, and stops at Active', async () => {
  const ws = await newWorkspace()
  const account = await goLive(ws, 'resend')
  const steps = [send('One'), wait(7), send('Two'), wait(7), send('Three', { if: all(is('mail.3', 'opened')) })]
  const rule = await automation(ws, 'contact_created', steps, { exit: all(is('stage', 'Active')) })
  await ws.load(3)
  const [reader, idle, active] = await ws.all('/api/contacts')
  const of = async ({ id }) => (await rule.enrolments({ contact_id: id }))[0]
  await ws.patch(`/api/contacts/${active.id}`, { stage: 'Active' })
  expect(await of(active)).toMatchObject({ status: 'exited', exit_reason: 'exit_condition', step_id: '2' })
  expect((await rule.read()).people).toEqual({ active: 2, completed: 0, exited: 1, at_step: { 2: 2 } })

  await later(7 * DAY)
  await later(MINUTE)
  const { message_id } = (await of(reader)).history.at(-1)
  const data = { to: [reader.email], tags: { tagbook: `${ws.id}_${message_id}` } }
  expect((await report(ws, 'resend', { type: 'email.opened', data })).status).toBeLessThan(300)
  await later(7 * DAY)
  await later(MINUTE)

  expect((await account()).delivered.map(({ to, subject }) => `${String(to).slice(0, 2)} ${subject}`)).toEqual([
    'c0 One',
    'c1 One',
    'c2 One',
    'c0 Two',
    'c1 Two',
    'c0 Three',
  ])
  expect((await of(idle)).history.at(-1)).toMatchObject({ step_id: '5', outcome: 'skipped', reason: 'condition' })
  expect((await ws.get(`/api/messages/${message_id}`)).body).toMatchObject({
    status: 'opened',
    campaign_id: null,
    automation_id: rule.id,
    step_id: '3',
  })
})

describe('entering again', () => {
  it('leaves one live enrolment, and without re-entry never a second', async () => {
    const { ws, rule, retag, own } = await withAna([send('One'), wait(2), send('Two')], { allows_reentry: true })
    const before = await own()
    await later(DAY)
    await retag()
    expect(await own()).toEqual(before)
    await later(DAY)
    await rule.edit({ allows_reentry: false })
    await retag()
    expect(await mailOf(ws)).toEqual(['ana: One', 'ana: Two'])
  })

  it('runs every step on a second pass, and cancelling a third leaves the others', async () => {
    const { ws, ana, rule, retag, own } = await withAna([send('One'), wait(2), send('Two')], { allows_reentry: true })
    for (const _ of [1, 2]) await later(2 * DAY).then(retag)
    const before = await own()
    await ws.post(`${rule.path}/unenrol`, { filter: { email: ana.email } })
    await later(2 * DAY)
    expect(await mailOf(ws)).toEqual(['ana: One', 'ana: Two', 'ana: One', 'ana: Two', 'ana: One'])
    expect(await own()).toMatchObject([
      before[0],
      before[1],
      { status: 'exited', exit_reason: 'by_hand', due_at: null },
    ])
  })

  it('leaves out someone who was taken out and still matches the segment', async () => {
    const ws = await newWorkspace()
    const segment = await ws.segment('all', is('company', 'A'))
    const rule = await automation(ws, { type: 'segment_entered', segment_id: segment.id }, [wait(3), send('One')], {
      allows_reentry: true,
    })
    const { id } = await ws.contact('ana@x.io', { company: 'A' })
    await ws.post(`${rule.path}/unenrol`, { ids: [id] })
    await ws.patch(`/api/contacts/${id}`, { notes: 'Still here' })
    await later(2 * DAY)
    await rule.enrol({ matching: true })
    expect(await rule.enrolments()).toMatchObject([{ status: 'exited' }])
    await rule.enrol({ ids: [id] })
    expect((await rule.read()).people.active).toBe(1)
  })
})

describe('editing', () => {
  it('does not send a step again whose text is swapped, or that is moved', async () => {
    const { ws, rule } = await withAna([send('One'), wait(2), send('Two')])
    const template = await ws.create('/api/templates', { name: 'T', subject: 'Other', body: 'Text' })
    const { steps } = await rule.edit({ steps: [{ type: 'send', template_id: template.id }, wait(2), send('Two')] })
    await rule.edit({ steps: [steps[1], steps[2], steps[0]] })
    await later(2 * DAY)
    expect(await mailOf(ws)).toEqual(['ana: One', 'ana: Two'])
  })

  it('moves those who wait, and says so beforehand', async () => {
    setClock('2027-03-01T10:00:00Z')
    const { ws, rule, own } = await withAna([wait(2), send('One')])
    await later(DAY)
    const affected = async (first) => (await rule.edit({ steps: [first, send('One')], dry_run: true })).affected
    expect(await affected({ type: 'wait', seconds: 60 })).toMatchObject({ active: 1, rescheduled: 1, due_at_once: 1 })
    expect(await affected(wait(5))).toMatchObject({ rescheduled: 1, due_at_once: 0 })
    expect((await own())[0].due_at).toBe('2027-03-03T10:00:00.000Z')
    await rule.edit({ steps: [wait(5), send('One')] })
    await later(4 * DAY - MINUTE)
    expect([(await own())[0].due_at, await mailOf(ws)]).toEqual(['2027-03-06T10:00:00.000Z', []])
    await later(MINUTE)
    expect(await mailOf(ws)).toEqual(['ana: One'])
  })

  it('takes those at a removed step on to the next', async () => {
    const { ws, rule } = await withAna([send('One'), wait(2), send('Two'), wait(2), send('Three')])
    const { affected, steps } = await rule.edit({ steps: [send('One'), send('Two'), wait(2), send('Three')] })
    expect([affected.moved_on, steps.map(({ id }) => id), await mailOf(ws)]).toEqual([
      1,
      ['1', '3', '4', '5'],
      ['ana: One', 'ana: Two'],
    ])
  })

  it('changes nothing where it is saved as it was read', async () => {
    const { ws, rule } = await withAna([wait(2, { until: '09:00' }), send('One')])
    const [before, events] = [await rule.read(), await ws.all('/api/events')]
    expect((await ws.put(rule.path, before)).status).toBe(200)
    expect([await rule.read(), await ws.all('/api/events')]).toEqual([before, events])
  })

  it('sends nothing in a pause, one step after it, and a backlog a hundred a minute', async () => {
    const ws = await newWorkspace()
    await ws.load(130)
    const rule = await automation(ws, 'manual', [wait(1), send('One'), wait(1), send('Two'), wait(1), send('Three')])
    await rule.enrol()
    expect((await rule.edit({ is_enabled: false })).affected).toMatchObject({ active: 130, due_at_once: 0 })
    await later(7 * DAY)
    expect(await mailOf(ws)).toEqual([])
    expect((await rule.edit({ is_enabled: true })).affected).toMatchObject({ due_at_once: 130, catch_up_minutes: 1 })
    expect((await mailOf(ws)).length).toBe(100)
    for (const _ of [1, 2]) await later(MINUTE)
    const mail = await mailOf(ws)
    expect([mail.length, new Set(mail).size, mail.every((each) => each.endsWith('One'))]).toEqual([130, 130, true])
  })
})

it('paces a backlog whose mail is in another automation', async () => {
  const ws = await newWorkspace()
  await ws.load(110)
  const tag = await ws.tag('due')
  const rule = await automation(ws, 'manual', [wait(1), addTag(tag)])
  await automation(ws, tagAdded(tag), [send('One')])
  await rule.enrol()
  await rule.edit({ is_enabled: false })
  await later(7 * DAY)
  expect([(await rule.edit({ is_enabled: true })).affected.catch_up_minutes, (await mailOf(ws)).length]).toEqual([
    1, 100,
  ])
})

it('takes out those too who are only about to enter', async () => {
  const ws = await newWorkspace()
  await ws.load(3)
  const rule = await automation(ws, 'manual', [send('One')])
  const DB = watchedD1((text, call) => (text.includes('SET holder') ? Promise.reject(new Error('No runner')) : call()))
  const slow = ws.with({ DB })
  await slow.post(`${rule.path}/enrol`, { all: true })
  expect((await slow.patch(rule.path, { is_enabled: false })).body.affected.active).toBe(3)
  const [spared] = await ws.all('/api/contacts')
  expect((await ws.post(`${rule.path}/unenrol`, { all: true, except_ids: [spared.id] })).body).toEqual({ removed: 2 })
  await rule.edit({ is_enabled: true })
  expect(await mailOf(ws)).toEqual(['c0: One'])
})

it('waits two days until 09:00 in Berlin, across the end of summer time', async () => {
  setClock('2026-10-24T15:00:00Z')
  const { ws, own } = await withAna([wait(2, { until: '09:00' }), send('One')])
  await ws.put('/api/settings', { time_zone: 'Europe/Berlin' })
  expect((await own())[0].due_at).toBe('2026-10-26T08:00:00.000Z')
  await later(Date.parse('2026-10-26T07:59:00Z') - Date.now())
  expect(await mailOf(ws)).toEqual([])
  for (const time of [MINUTE, 60 * MINUTE]) await later(time)
  expect(await mailOf(ws)).toEqual(['ana: One'])
})

it('sits out a wait of a second without the cron trigger, and skips a wait whose condition fails', async () => {
  const { ws } = await withAna([wait(9, { if: all(is('stage', 'Active')) }), { type: 'wait', seconds: 1 }, send('One')])
  expect(await mailOf(ws)).toEqual(['ana: One'])
})

it('shows a month in the sandbox at once, and goes by real time again when mail is live', async () => {
  const { ws, own } = await withAna([
    send('One'),
    wait(7),
    send('Two'),
    wait(14),
    send('Three'),
    wait(30),
    send('Four'),
  ])
  expect((await ws.post('/api/sandbox/clock', { days: 30 })).status).toBe(202)
  expect([await mailOf(ws), (await ws.get('/api/sandbox/clock')).body]).toMatchObject([
    ['ana: One', 'ana: Two', 'ana: Three'],
    { seconds_ahead: 30 * 86_400, is_moving: false },
  ])
  const daysLeft = async () => Math.round((Date.parse((await own())[0].due_at) - Date.now()) / DAY)
  expect(await daysLeft()).toBe(51)

  const account = await goLive(ws, 'resend')
  expect([
    (await ws.post('/api/sandbox/clock', { days: 30 })).status,
    await daysLeft(),
    (await account()).delivered,
  ]).toEqual([409, 30, []])
})

it('notifies a member, and enrols in another automation', async () => {
  const ws = await newWorkspace()
  const [member, tag] = [await newMember(ws, 'viewer'), await ws.tag('passed on')]
  const other = await automation(ws, 'manual', [addTag(tag)])
  const notify = (email) => ({ type: 'notify', email, text: 'Please <call>' })
  const refused = await ws.post('/api/automations', {
    name: 'N',
    trigger: { type: 'manual' },
    steps: [notify('stranger@x.io')],
  })
  expect(refused.body.details[0].path).toBe('steps.0.email')
  await automation(ws, 'contact_created', [notify(member.email), { type: 'enrol', automation_id: other.id }], {
    name: 'New',
  })
  await ws.load(2)
  const [notice] = (await ws.get('/api/sandbox/messages', { to: member.email })).body.data
  expect((await ws.get(`/api/sandbox/messages/${notice.id}`)).body).toMatchObject({
    subject: 'New: 2 contacts',
    html: expect.stringMatching(/&lt;call&gt;.*c0@example.com/s),
  })
  expect([
    await ws.count({ tag_ids: tag.id }),
    (await other.enrolments())[0].entered_by,
    (await ws.delete(other.path)).status,
  ]).toEqual([2, 'automation', 409])
})

it('copies to another workspace, with opt-outs, for as long as its author has rights in both', async () => {
  const [ws, other] = [await newWorkspace(), await newWorkspace()]
  const author = await newMember(ws, 'admin')
  const body = {
    name: 'Copy',
    trigger: { type: 'manual' },
    steps: [{ type: 'copy', workspace_id: other.id }],
    is_enabled: true,
  }
  expect([
    (await ws.post('/api/automations', body)).status,
    (await author.post('/api/automations', body)).status,
  ]).toEqual([403, 404])
  const membership = await other.create('/api/members', { email: author.email, role: 'member' })
  const rule = await automation(author, body.trigger, body.steps)
  expect((await ws.patch(rule.path, { filter: all(is('company', 'A')) })).status).toBe(403)
  await ws.load(2, () => ({ tags: ['vip'], company: 'Ours' }))
  await ws.post('/api/contacts/bulk-consent', { all: true, category: 'events', status: 'unsubscribed' })
  await other.contact('c1@example.com', { company: 'Theirs' })
  const there = await automation(other, 'contact_created', [{ type: 'set_stage', stage: 'Active' }])
  await rule.enrol()
  expect(await other.contents()).toMatchObject([
    { company: 'Theirs', tags: [] },
    { email: 'c0@example.com', tags: ['vip'], stage: 'Active' },
  ])
  expect([
    await other.who({ rules: JSON.stringify(all(is('consent.events', 'unsubscribed'))) }),
    await there.count(),
  ]).toEqual([['c0'], 1])

  await other.delete(`/api/members/${membership.id}`)
  await rule.enrol({ ids: [(await ws.contact('late@x.io')).id] })
  expect([await other.count(), await rule.read()]).toMatchObject([
    2,
    { is_enabled: false, problem: expect.stringContaining('rights in both') },
  ])
})

it('keeps one live enrolment through a merge, and none of an erased contact', async () => {
  const { ws, ana, rule, own } = await withAna([send('One'), wait(2), send('Two'), wait(2), send('Three')])
  await later(2 * DAY)
  const twin = await ws.contact('twin@x.io', { tags: ['course'] })
  await ws.post(`/api/contacts/${twin.id}/merge`, { source_ids: [ana.id] })
  expect(await own()).toMatchObject([
    { contact_id: twin.id, status: 'active', step_id: '4' },
    { exit_reason: 'merged' },
  ])
  await later(2 * DAY)
  expect(await mailOf(ws)).toEqual(['ana: One', 'ana: Two', 'twin: One', 'twin: Three'])
  await rule.edit({ filter: all(is('email', 'ana@x.io', 'neq')) })
  expect((await ws.get(`/api/contacts/${twin.id}/data`)).body.enrolments).toHaveLength(2)
  await ws.post(`/api/contacts/${twin.id}/erase`)
  expect([await rule.count(), await mailOf(ws), JSON.stringify(await rule.read())]).toEqual([
    0,
    [],
    expect.not.stringContaining('ana@'),
  ])
})

it('goes on after a move, and after a restore only where nothing can be sent twice', async () => {
  const ws = (await newWorkspace()).with(TWO_DATABASES)
  const tag = await ws.tag('seen')
  const [mailing, tagging] = [
    await automation(ws, 'contact_created', [send('One'), wait(2), send('Two'), wait(2), send('Three')]),
    await automation(ws, 'contact_created', [wait(3), addTag(tag)]),
  ]
  await ws.contact('ana@x.io')
  await operator.with(TWO_DATABASES).post(`/api/workspaces/${ws.id}/move`, { database: 'DB_1' })
  await later(2 * DAY, TWO_DATABASES)
  expect(await mailOf(ws)).toEqual(['ana: One', 'ana: Two'])

  await backUpAndRestore(ws, async () => {})
  await later(2 * DAY, TWO_DATABASES)
  expect(await mailing.read()).toMatchObject({
    is_enabled: false,
    problem: expect.stringContaining('restored'),
    people: { active: 1 },
  })
  expect([await mailOf(ws), await tagging.count(), await ws.count({ rules: JSON.stringify(all(has(tag))) })]).toEqual([
    [],
    1,
    1,
  ])
  await mailing.edit({ is_enabled: true })
  expect(await mailOf(ws)).toEqual(['ana: Three'])
})
