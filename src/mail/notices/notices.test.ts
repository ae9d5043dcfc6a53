import { env } from 'cloudflare:workers'
import { expect, it, vi } from 'vitest'
import { newWorkspace, runCron } from '../../../test/harness/client'
import { goLive, lastMessageTo } from '../../../test/harness/mail'

const subjects = async (ws) => (await ws.all('/api/sandbox/messages')).map(({ subject }) => subject)

async function noticed(notices) {
  const ws = await newWorkspace()
  await ws.put('/api/settings', { notices: { email: 'team@x.io', ...notices } })
  return ws
}

it('tells of an import, with its failed rows, and of an export', async () => {
  const ws = await noticed()
  await ws.import('email\nana@x.io\nnonsense', {}, { filename: '<b>.csv' })
  await expect.poll(() => subjects(ws)).toEqual(['Import finished: <b>.csv'])
  const { text, attachments } = await lastMessageTo(ws, 'team@x.io')
  expect([text, atob(attachments[0].base64)]).toEqual([
    expect.stringMatching(/1 created.*1 failed[\s\S]*http:\/\/localhost\/w\//),
    expect.stringContaining('nonsense'),
  ])
  await ws.post('/api/exports', { filename: 'all' })
  await expect.poll(async () => (await subjects(ws))[0]).toBe('Export ready: all.csv')
})

it('sends none that is turned off, and fails no job where sending fails', async () => {
  const ws = await noticed({ exports: false })
  const account = await goLive(ws, 'mailersend', 'down')
  expect((await ws.ended(`/api/exports/${(await ws.post('/api/exports', {})).body.id}`)).status).toBe('completed')
  const { id } = await ws.import('email\nana@x.io')
  await expect.poll(async () => (await account()).calls).toBe(1)
  expect((await ws.get(`/api/imports/${id}`)).body.status).toBe('completed')
})

it('sends a digest once a week', async ({ onTestFinished }) => {
  await env.DB.exec('DELETE FROM schedules')
  const [ws, off] = [await noticed({ weekly_digest: true }), await noticed()]
  await ws.load(2, () => ({ tags: ['vip'] }))
  await runCron()
  expect(await subjects(ws)).toEqual([])
  onTestFinished(() => vi.useRealTimers())
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 7 * 24 * 3600_000 })
  await Promise.all([runCron(), runCron()])
  await runCron()
  expect([await subjects(ws), await subjects(off)]).toEqual([['Your week in Test'], []])
  expect((await lastMessageTo(ws, 'team@x.io')).text).toMatch(/New contacts: 2\n[\s\S]*vip: 2/)
})
