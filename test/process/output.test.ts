import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:http'
import { expect, it, onTestFinished } from 'vitest'
import { finish, launch, scratchFolder } from './server'

/** A server whose export never ends, and whose check finds a fault. */
async function endlessServer() {
  const server = createServer((request, response) => {
    if (request.url.startsWith('/api/contacts/export')) {
      const more = () => response.write('email\r\n'.repeat(10_000), (error) => error || more())
      return more()
    }
    const answer = { total: 1, faults: { counters: 1, bitmaps: 0, search: 0 }, nextCursor: null }
    response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(answer))
  })
  onTestFinished(() => server.close().closeAllConnections())
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { TAGBOOK_URL: `http://127.0.0.1:${server.address().port}`, TAGBOOK_KEY: 'key' }
}

it.each([
  ['export | head -1', 0, 'email\r\n'],
  ['export /dev/stdout | head -1', 0, 'email\r\n'],
  ['export | true', 0, ''],
  ['--help | true', 0, ''],
  ['check --json | true', 3, ''],
  ['nonsense 2>&1 | true', 2, ''],
  // Only Linux has this device.
  ...(existsSync('/dev/full')
    ? [['export > /dev/full', 1, expect.stringMatching(/^Cannot write to standard output: ENOSPC.*\n$/)]]
    : []),
])('ends `tagbook %s` with code %i', async (line, code, output) => {
  const env = await endlessServer()
  expect(await finish('bash', ['-o', 'pipefail', '-c', `node cli/tagbook.ts ${line}`], { env })).toMatchObject({
    code,
    output,
  })
})

it('stops a server whose output is closed, quietly', async () => {
  const run = launch('node', ['cli/tagbook.ts', 'start', '--port', '0', '--data', scratchFolder()])
  run.child.stdout.destroy()
  expect([await run.exited, run.output]).toEqual([0, ''])
  await run.gone()
})
