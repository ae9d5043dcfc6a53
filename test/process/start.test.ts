import { execSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, symlinkSync } from 'node:fs'
import { Agent, request } from 'node:http'
import { createServer } from 'node:net'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, it, onTestFinished } from 'vitest'
import { readable } from '../../cli/request-log'
import { copyOfProject, launch, npmStart, scratchFolder, started } from './server'

it('prints a curl line that works, keeps data and keys over a restart, and leaves no process', async () => {
  const data = scratchFolder()
  const first = await npmStart(data)
  const [curl] = await first.printed(/curl .*/)
  expect(JSON.parse(execSync(`${curl} --silent`))).toEqual({ data: [], nextCursor: null, total: 0 })
  await first.call('/api/contacts', { email: 'ana@example.com' })
  const token = readFileSync(join(data, 'admin-token'), 'utf8').trim()
  first.signalGroup('SIGINT')
  await first.gone()

  const second = await npmStart(data)
  expect(second.key).toBe(first.key)
  expect(await second.call('/api/contacts/count')).toEqual({ total: 1 })
  expect((await second.call('/api/workspaces', undefined, token)).total).toBe(1)
  // As a process manager would: npm alone gets the signal.
  second.child.kill('SIGTERM')
  await second.gone()
})

it('takes ADMIN_TOKEN and RATE_LIMIT from the environment', async () => {
  const ADMIN_TOKEN = `$HOME#"'\\n=${'x'.repeat(32)}`
  const server = await npmStart(scratchFolder(), { ADMIN_TOKEN, RATE_LIMIT: 'off' })
  expect((await server.call('/api/workspaces', undefined, ADMIN_TOKEN)).total).toBe(1)
  for (let i = 0; i < 210; i++) expect((await server.call('/api/tags', undefined, 'wrong')).code).toBe('UNAUTHORIZED')
  expect(server.output).not.toContain(ADMIN_TOKEN)
})

it('goes on serving after it has refused bodies halfway', async () => {
  const server = await npmStart(scratchFolder())
  const headers = { Authorization: `Bearer ${server.key}`, 'Content-Type': 'application/json' }
  const send = async (path, start) => {
    const body = new Blob([start, ' '.repeat(3_000_000)]).stream()
    return (await (await fetch(server.url + path, { method: 'POST', headers, body, duplex: 'half' })).json()).code
  }
  for (let round = 0; round < 3; round++) {
    expect([await send('/api/tags', '{}'), await send('/api/imports', '%PDF')]).toEqual([
      'PAYLOAD_TOO_LARGE',
      'UNSUPPORTED_MEDIA_TYPE',
    ])
    const unread = await fetch(`${server.url}/api/imports`, { method: 'POST', body: new Uint8Array(20_000_000) })
    expect((await unread.json()).code).toBe('UNAUTHORIZED')
    expect((await server.call('/api/tags', { name: `tag ${round}` })).contact_count).toBe(0)
  }
})

it('loses no write on connections that have been idle for about five seconds, while the Worker is busy', async () => {
  const server = await npmStart(scratchFolder(), { RATE_LIMIT: 'off' })
  const headers = { Authorization: `Bearer ${server.key}`, 'Content-Type': 'application/json' }
  const write = (agent, email) =>
    new Promise((resolve, reject) => {
      const sent = request(`${server.url}/api/contacts`, { method: 'POST', headers, agent }, (answer) =>
        answer.resume().on('end', () => resolve([answer.statusCode, sent.reusedSocket])),
      )
      sent.on('error', reject).end(JSON.stringify({ email }))
    })
  // workerd closes a connection after five idle seconds, and Node by default after six.
  const pauses = [...Array.from({ length: 30 }, (_, n) => 4940 + 4 * n), 6500]
  const writes = pauses.map(async (pause) => {
    const agent = new Agent({ keepAlive: true })
    onTestFinished(() => agent.destroy())
    await write(agent, `first${pause}@example.com`)
    await sleep(pause)
    return write(agent, `second${pause}@example.com`)
  })
  await sleep(4900)
  const contacts = Array.from({ length: 1000 }, (_, n) => ({ email: `${n}@example.com`, company: 'Slow to index' }))
  expect((await server.call('/api/contacts/bulk', { contacts })).created).toBe(1000)
  expect(await Promise.all(writes)).toEqual(pauses.map(() => [201, true]))
  expect(await server.call('/api/contacts/count')).toEqual({ total: 1000 + 2 * pauses.length })
})

it('shows only the first screen, then a JSON line for each request, and nothing of Miniflare', async () => {
  const run = launch('node', ['cli/tagbook.ts', 'start', '--port', '0', '--data', scratchFolder(), '--demo'])
  const server = await started(run)
  await (await fetch(`${server.url}/sign-in/${'5ec2e7'.repeat(10)}`)).text()
  await server.printed(/"route".*\n/)
  const [screen, log] = server.output.split(/curl .*\n\n/)
  expect(screen).toMatch(/^Tagbook is running at \S+\n\n( {2}\w.*\n){5}\nTry it:\n\n {2}$/)
  expect(JSON.parse(log)).toMatchObject({ method: 'GET', route: '/sign-in/:token', status: 200 })
  expect(log).not.toContain('5ec2e7')

  for (const path of ['explorer/api/d1/database', 'scheduled', 'platform-proxy', 'r2/public/FILES/a']) {
    expect((await server.call(`/cdn-cgi/local/${path}`)).code).toBe('NOT_FOUND')
  }
  const headers = { 'MF-Original-URL': `${server.url}/cdn-cgi/local/r2/public/FILES/a` }
  expect(await (await fetch(`${server.url}/health`, { headers })).json()).toEqual({ status: 'ok' })

  // The command alone is killed, and workerd must not go on with the folder.
  server.child.kill('SIGKILL')
  await server.gone()
})

it.each([
  [
    {
      level: 'info',
      request_id: 'r1',
      method: 'GET',
      route: '/api/tags/:id',
      status: 404,
      ms: 2.6,
      error: { code: 'NOT_FOUND' },
    },
    /^09:05:00 {2}404 {2}GET +\/api\/tags\/:id +3 ms {2}7 read, 0 written {2}NOT_FOUND$/,
  ],
  [
    {
      level: 'error',
      request_id: 'r1',
      method: 'POST',
      route: null,
      status: 500,
      error: { name: 'Error', stack: ['at a'] },
    },
    /500 {2}POST +\(no route\) .* Error {2}r1\n {4}at a$/,
  ],
  [{ level: 'info', job_id: 'j1', kind: 'import' }, /job {2}import +7 read, 0 written {2}j1$/],
  [{ level: 'warn', message: 'KV failed', db: undefined }, /^09:05:00 {2}warn {2}KV failed$/],
])('writes %j for a terminal', (line, expected) => {
  expect(readable({ db: { calls: 2, read: 7, written: 0 }, ...line }, new Date(2026, 0, 1, 9, 5))).toMatch(expected)
})

it('says what is wrong with a flag or a port', async () => {
  const taken = createServer().listen(0, '127.0.0.1')
  onTestFinished(() => taken.close())
  await once(taken, 'listening')
  for (const [flags, message] of [
    [['--prot', '1'], 'Usage: tagbook start'],
    [['--port', 'http'], '--port takes a number'],
    [['--port', String(taken.address().port)], 'is in use'],
  ]) {
    const run = launch('node', ['cli/tagbook.ts', 'start', '--data', scratchFolder(), ...flags])
    expect([await run.exited, run.output]).toEqual([message === 'is in use' ? 1 : 2, expect.stringContaining(message)])
  }
})

it('is ready under a plain `wrangler dev` too', async () => {
  const cwd = copyOfProject()
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'))
  const run = launch('npx', ['wrangler', 'dev', '--port', '0', '--inspector-port', '0'], {
    cwd,
    env: { WRANGLER_HIDE_BANNER: 'true' },
  })
  const [, url] = await run.printed(/Ready on (\S+)/)
  expect(await (await fetch(`${url}/health`)).json()).toEqual({ status: 'ok' })
})
