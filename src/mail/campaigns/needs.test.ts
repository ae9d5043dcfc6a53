import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { draft, sendCampaign } from '../../../test/harness/mail'

const send_at = new Date(Date.now() + 24 * 3600_000).toISOString()

async function scheduled() {
  const ws = await newWorkspace()
  const [direct, inSegment, merged, spare] = await Promise.all(
    ['direct', 'in segment', 'merged', 'spare'].map((name) => ws.tag(name)),
  )
  const [plan, city] = [await ws.field('plan', 'select', { options: ['free', 'pro'] }), await ws.field('city', 'text')]
  const segment = await ws.segment(
    'any',
    { field: 'tag', operator: 'has', value: inSegment.id },
    { field: 'plan', operator: 'eq', value: 'pro' },
    { field: 'consent.action-alerts', operator: 'eq', value: 'subscribed' },
  )
  const audience = [{ segment_id: segment.id }, { tag_ids: [merged.id], stage: 'Active' }]
  const { id } = await draft(ws, { name: 'March', body: 'In {{city}}', category: 'events', audience })
  await ws.post(`/api/campaigns/${id}/send`, { send_at })
  expect((await ws.post(`/api/tags/${direct.id}/merge`, { source_ids: [merged.id] })).status).toBe(200)
  return { ws, id, direct, inSegment, spare, plan, city, segment }
}

it.each([
  ['its segment', ({ ws, segment }) => ws.delete(`/api/segments/${segment.id}`)],
  ['the tag that its tag was merged into', ({ ws, direct }) => ws.delete(`/api/tags/${direct.id}`)],
  ['a tag of its segment', ({ ws, inSegment }) => ws.delete(`/api/tags/${inSegment.id}`)],
  ['a field of its segment', ({ ws, plan }) => ws.delete(`/api/fields/${plan.id}`)],
  ['an option of its segment', ({ ws, plan }) => ws.patch(`/api/fields/${plan.id}`, { options: ['free'] })],
  ['a merge field', ({ ws, city }) => ws.delete(`/api/fields/${city.id}`)],
  ['its category', ({ ws }) => ws.delete('/api/categories/events')],
  ['a category of its segment', ({ ws }) => ws.delete('/api/categories/action-alerts')],
  ['its stage', ({ ws }) => ws.put('/api/stages', { stages: ['Joined'] })],
])('keeps %s from being removed until the campaign is unscheduled', async (_, remove) => {
  const given = await scheduled()
  const { ws, id } = given
  expect((await remove(given)).body).toEqual({
    code: 'CONFLICT',
    message: expect.stringContaining('"March" is scheduled'),
    details: { existing_id: id },
  })
  await ws.post(`/api/campaigns/${id}/unschedule`)
  expect((await remove(given)).status).toBeLessThan(300)
})

it('lets everything else be changed', async () => {
  const { ws, spare, plan } = await scheduled()
  const answers = [
    await ws.delete(`/api/tags/${spare.id}`),
    await ws.delete(`/api/segments/${(await ws.segment('all', { field: 'city', operator: 'is_set' })).id}`),
    await ws.patch(`/api/fields/${plan.id}`, { options: ['pro'] }),
    await ws.delete('/api/categories/newsletter'),
    await ws.put('/api/stages', { stages: ['Joined', { name: 'Busy', renamed_from: 'Active' }] }),
  ]
  expect(answers.map(({ status }) => status)).toEqual([204, 204, 200, 204, 200])
})

it('makes a scheduled campaign a draft that can be changed and sent, and no sent one', async () => {
  const ws = await newWorkspace()
  await ws.contact('ana@x.io')
  const { id } = await draft(ws)
  await ws.post(`/api/campaigns/${id}/send`, { send_at })
  expect((await ws.post(`/api/campaigns/${id}/unschedule`)).body).toMatchObject({
    status: 'draft',
    send_at: null,
    mode: null,
  })
  await ws.patch(`/api/campaigns/${id}`, { subject: 'Corrected' })
  expect(await sendCampaign(ws, { id })).toMatchObject({ status: 'sent', subject: 'Corrected', stats: { sent: 1 } })
  expect((await ws.post(`/api/campaigns/${id}/unschedule`)).status).toBe(409)
})
