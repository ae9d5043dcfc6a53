import { expect, it } from 'vitest'
import { newWorkspace } from '../../../test/harness/client'
import { logLines } from '../../../test/harness/log'

it('keeps what is left out, and shows a secret nowhere', async () => {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { tally: { signing_secret: 'hunter2', tags: ['form'] } })
  const { body } = await ws.get('/api/settings')
  expect(body).toMatchObject({ gravatar: false, tally: { tags: ['form'], has_signing_secret: true } })
  expect((await ws.put('/api/settings', { ...body, gravatar: true })).body).toEqual({ ...body, gravatar: true })
  const everywhere = [
    (await ws.get('/api/backup')).body,
    JSON.stringify(await ws.all('/api/events')),
    ...logLines,
  ].join()
  expect(everywhere).not.toMatch(/hunter2|aHVudGVy/)
  expect((await ws.put('/api/settings', { tally: { signing_secret: null } })).body.tally.has_signing_secret).toBe(false)
})

it('stores no secret without SECRET_KEY, and all else', async () => {
  const ws = (await newWorkspace()).with({ SECRET_KEY: undefined })
  expect((await ws.put('/api/settings', { tally: { signing_secret: 'a' } })).body.message).toContain('SECRET_KEY')
  expect((await ws.put('/api/settings', { gravatar: true })).status).toBe(200)
})

it('gives avatars only once they are turned on, at no further D1 call', async () => {
  const ws = await newWorkspace()
  expect((await ws.contact('ana@example.com')).avatar_url).toBeNull()
  await ws.put('/api/settings', { gravatar: true })
  const { body, cost } = await ws.post('/api/contacts', { email: 'MyEmailAddress@example.com' })
  expect([body.avatar_url, cost.calls]).toEqual([
    expect.stringContaining('/84059b07d4be67b806386c0aad8070a23f18836bbaae342275dc0a83414c32ee'),
    2,
  ])
  expect((await ws.put(`/api/contacts/${body.id}`, body)).body).toEqual(body)
})
