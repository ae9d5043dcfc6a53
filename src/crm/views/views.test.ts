import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { newMember } from '../../../test/harness/people'
import { MAX_VIEWS } from './limits'

const names = async (caller) => (await caller.get('/api/views')).body.data.map(({ name }) => name)

it("shows a user's own view to no one else until it is shared, which a viewer cannot do", async () => {
  const ws = await newWorkspace()
  const [viewer, member] = [await newMember(ws, 'viewer'), await newMember(ws, 'member')]
  const own = (await viewer.post('/api/views', { name: 'Own' })).body
  const other = (await member.post('/api/views', { name: 'Other', sort: '-email' })).body
  expect([await names(viewer), await names(member), await names(ws)]).toEqual([['Own'], ['Other'], []])
  expect((await ws.all('/api/events')).filter(({ type }) => type.startsWith('view.'))).toEqual([])

  const shared = await member.patch(`/api/views/${other.id}`, { is_shared: true })
  expect([shared.body.sort, await names(viewer), await names(ws)]).toEqual(['-email', ['Own', 'Other'], ['Other']])
  const answers = [
    await member.patch(`/api/views/${own.id}`, { name: 'Taken' }),
    await ws.delete(`/api/views/${own.id}`),
    await viewer.patch(`/api/views/${own.id}`, { is_shared: true }),
    await viewer.patch(`/api/views/${other.id}`, { is_shared: false }),
    await viewer.delete(`/api/views/${other.id}`),
    await ws.post('/api/views', { name: 'Of a key', is_shared: false }),
    await viewer.delete(`/api/views/${own.id}`),
  ]
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 403, 403, 403, 400, 204])
})

it('checks its filter, follows an option that is renamed, and has a limit', async () => {
  const ws = await newWorkspace()
  const filter = { rules: { match: 'all', conditions: [{ field: 'plot', operator: 'in', value: ['North'] }] } }
  expect((await ws.post('/api/views', { name: 'A', filter })).body.details[0].path).toBe(
    'filter.rules.conditions.0.field',
  )
  const field = await ws.create('/api/fields', { key: 'plot', label: 'Plot', type: 'select', options: ['North'] })
  await ws.create('/api/views', { name: 'A', filter })
  await ws.patch(`/api/fields/${field.id ?? field.key}`, { options: [{ name: 'Top', renamed_from: 'North' }] })
  expect((await ws.get('/api/views')).body.data[0].filter.rules.conditions[0].value).toEqual(['Top'])
  const more = await Promise.all(Array.from({ length: MAX_VIEWS }, () => ws.post('/api/views', { name: 'B' })))
  expect(more.filter(({ status }) => status !== 201).map(({ status }) => status)).toEqual([409])
})
