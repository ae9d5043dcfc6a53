import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'

it('updates a contact only where the named fields are as they were read', async () => {
  const ws = await newWorkspace()
  const read = { company: 'Acme', phone: null, notes: 'a\nb', custom_fields: { likes: ['b', 'a'], age: 30 } }
  const { id } = await ws.contact('ana@x.io', {
    ...read,
    notes: 'a\r\nb',
    custom_fields: { likes: ['a', 'b'], age: 30 },
  })
  const patch = (change) => ws.patch(`/api/contacts/${id}`, { ...change, if_unchanged: read })
  const mine = { company: 'Mine', custom_fields: { age: 31 } }
  expect([(await patch(mine)).status, (await patch(mine)).status]).toEqual([200, 200])

  const { status, body } = await patch({ company: 'Late', first_name: 'Ana' })
  expect([status, body.reason, body.details.changed]).toEqual([
    409,
    'changed_meanwhile',
    [
      { path: 'company', message: 'Someone else has changed this to “Mine”.' },
      { path: 'custom_fields.age', message: 'Someone else has changed this to “31”.' },
    ],
  ])
  expect((await ws.get(`/api/contacts/${id}`)).body).toMatchObject({ company: 'Mine', first_name: null })
})

it('lets one of two such updates through when they come at once', async () => {
  const ws = await newWorkspace()
  const { id } = await ws.contact('ana@x.io')
  const patch = (company) => ws.patch(`/api/contacts/${id}`, { company, if_unchanged: { company: null } })
  const answers = await Promise.all(['One', 'Two'].map(patch))
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409])
})
