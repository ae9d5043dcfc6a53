import { buffer } from 'node:stream/consumers'
import { expect, it } from 'vitest'
import { serveOnLoopback } from '../harness/loopback'
import { npmStart, scratchFolder, tagbook } from './server'

const ADMIN_TOKEN = 'x'.repeat(32)

/** The real server, but for the calls that `instead` answers. */
function proxyTo(server, instead) {
  return serveOnLoopback(async (request, response) => {
    const { method, url, headers } = request
    const body = await buffer(request)
    const forward = () => fetch(server.url + url, { method, headers, body: body.length > 0 ? body : undefined })
    const answer = (await instead(`${method} ${url}`, forward)) || (await forward())
    response.writeHead(answer.status, { 'Content-Type': answer.headers.get('Content-Type') ?? 'text/plain' })
    response.end(await answer.text())
  })
}

it('checks a running server, tells each fault, and leaves no workspace behind', async () => {
  const server = await npmStart(scratchFolder(), { ADMIN_TOKEN }, ['--databases', '2'])
  const doctor = (flags, env) =>
    tagbook(['doctor', ...flags], { TAGBOOK_URL: server.url, TAGBOOK_KEY: ADMIN_TOKEN, ...env })
  const workspaces = async () => (await server.call('/api/workspaces', undefined, ADMIN_TOKEN)).data
  const faults = async (instead, flags = []) => {
    const { code, stdout } = await doctor(['--json', ...flags], { TAGBOOK_URL: await proxyTo(server, instead) })
    const { ok, findings } = JSON.parse(stdout)
    expect([code, ok]).toEqual([3, false])
    return findings.filter(({ status }) => status !== 'ok').map(({ check, message }) => `${check}: ${message}`)
  }
  const own = await workspaces()
  await expect
    .poll(async () => JSON.stringify(await server.call('/api/doctor', undefined, ADMIN_TOKEN)))
    .toContain('last ran')

  const sound = await doctor([])
  expect(sound.code, sound.output).toBe(0)
  expect(sound.stdout).toMatch(/ok +cron trigger .*ok +DB_1 SQL .*ok +job .*\n\nNo check failed\.\n$/s)
  expect(await workspaces()).toEqual(own)

  const noHits = (call) => call.includes('search=') && Response.json({ data: [], total: 0 })
  expect(await faults(noHits)).toEqual([expect.stringMatching(/^search: A search by name gave 0 contacts/)])
  const stuck = async (call, forward) =>
    call.includes('/api/exports') && Response.json({ ...(await (await forward()).json()), status: 'processing' })
  expect(await faults(stuck, ['--wait', '1'])).toEqual([expect.stringMatching(/^job: .*exports JobWorkflow/)])
  const crash = Response.json({ code: 'INTERNAL_ERROR', message: 'It failed.' }, { status: 500 })
  expect(await faults((call) => call === 'POST /api/contacts' && crash.clone())).toEqual([
    'write: It failed. `wrangler tail` shows the log.',
  ])
  expect(await workspaces()).toEqual(own)

  expect(await faults((call) => call.startsWith('DELETE') && crash.clone())).toEqual([
    expect.stringMatching(/^clean-up: .*The next `tagbook doctor` deletes it/),
  ])
  const [, left] = await workspaces()
  expect([(await doctor([])).code, await workspaces()]).toEqual([0, own])

  const namesake = await server.call('/api/workspaces', { name: 'Of a customer', slug: left.slug }, ADMIN_TOKEN)
  expect(await faults(() => false)).toEqual([expect.stringContaining(`write: Workspace ${namesake.id} has the slug`)])
  expect(await workspaces()).toHaveLength(2)

  const answering = async (answer) => ({ TAGBOOK_URL: await proxyTo(server, () => answer) })
  for (const [env, code, message] of [
    [{ TAGBOOK_KEY: server.key }, 1, 'This route is for the operator'],
    [{ TAGBOOK_KEY: '' }, 2, 'Set TAGBOOK_KEY'],
    [await answering(new Response('Sign in')), 1, 'Something other than Tagbook'],
    [await answering(Response.json({ code: 'NOT_FOUND', message: '' }, { status: 404 })), 1, 'has no doctor'],
  ]) {
    expect(await doctor([], env)).toMatchObject({ code, output: expect.stringContaining(message) })
  }
})

it.each([
  [['doctor', '--wait', 'long'], '--wait takes a number'],
  [['deploy', '--dry-run', '--url', 'contacts.example.com'], '--url takes a URL'],
])('refuses %j', async (args, message) => {
  expect(await tagbook(args)).toMatchObject({ code: 2, output: expect.stringContaining(message) })
})
