import { execSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, symlinkSync } from 'node:fs'
import { createServer } from 'node:net'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, it, onTestFinished } from 'vitest'
import { copyOfProject, launch, npmStart, scratchFolder } from './server'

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

it('logs the pattern of a route, and never the token in its path', async () => {
  const server = await npmStart(scratchFolder())
  await (await fetch(`${server.url}/sign-in/${'5ec2e7'.repeat(10)}`)).text()
  await server.call('/api/contacts/count')
  await server.printed(/"route":"\/api\/contacts\/count"/)
  expect(server.output).toMatch(/"route":"\/sign-in\/:/)
  expect(server.output).not.toContain('5ec2e7')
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
    expect((await server.call('/api/tags', { name: `tag ${round}` })).contact_count).toBe(0)
  }
})

it("goes on serving when the Worker is busy as Wrangler's idle connections to it expire", async () => {
  const server = await npmStart(scratchFolder())
  const read = async () => (await server.call('/api/tags?search=private')).total
  const company = 'A name that takes a while to index'
  // A connection lasts five seconds. Whether a round hits that moment is chance, so there are several.
  for (const idleMs of [4700, 4800, 4900]) {
    const contacts = Array.from({ length: 1000 }, (_, n) => ({ email: `${idleMs}.${n}@example.com`, company }))
    await Promise.all(Array.from({ length: 8 }, read))
    // This keeps one fresh for the write, which Wrangler would not repeat.
    await Promise.all([sleep(idleMs), sleep(2500).then(read)])
    const reads = Array.from({ length: 7 }, (_, n) => sleep(20 * (n + 1)).then(read))
    const [{ created }, ...totals] = await Promise.all([server.call('/api/contacts/bulk', { contacts }), ...reads])
    expect([created, totals]).toEqual([1000, Array(7).fill(0)])
  }
  expect(server.output).not.toContain('private')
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
