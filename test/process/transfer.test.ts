import { resolve } from 'node:path'
import { expect, it, vi } from 'vitest'
import { npmStart, PATIENTLY, scratchFolder, tagbook } from './server'

const ROWS = 40_000

it('finishes an import by itself after SIGKILL, with exact counts and no duplicate', async () => {
  const [data, env] = [scratchFolder(), { RATE_LIMIT: 'off' }]
  const first = await npmStart(data, env)
  const rows = Array.from({ length: ROWS }, (_, n) => `c${n}${n % 100 ? '@' : ''}example.com,"a,t${n % 2}"\n`)
  const headers = { Authorization: `Bearer ${first.key}` }
  const upload = await fetch(`${first.url}/api/imports?start=true`, {
    method: 'POST',
    headers,
    body: `email,tags\n${rows.join('')}`,
  })
  const path = `/api/imports/${(await upload.json()).id}`
  const until = (server, test) =>
    vi.waitUntil(() => server.call(path).then((record) => test(record) && record), PATIENTLY)

  const before = await until(first, (record) => record.processed_rows > 0)
  first.signalGroup('SIGKILL')
  await first.gone()
  expect(before.processed_rows).toBeLessThan(ROWS / 2)

  const second = await npmStart(data, env)
  const after = await until(second, (record) => record.status !== 'processing')
  expect(after).toMatchObject({
    status: 'completed',
    total_rows: ROWS,
    created_rows: 39_600,
    updated_rows: 0,
    failed_rows: 400,
  })
  expect((await second.call('/api/tags')).data.map((tag) => tag.contact_count)).toEqual([39_600, 19_600, 20_000])
  expect(await second.call('/api/contacts/count?search=example')).toEqual({ total: 39_600 })
  expect((await (await fetch(`${second.url}${path}/errors`, { headers })).text()).split('\r\n')).toHaveLength(402)
})

it('breaks off an export that fails midway, and goes on serving', async () => {
  const server = await npmStart(scratchFolder(), { RATE_LIMIT: 'off' })
  const headers = { Authorization: `Bearer ${server.key}` }
  for (let from = 0; from < 30_000; from += 1000) {
    const contacts = Array.from({ length: 1000 }, (_, n) => ({
      email: `c${from + n}@x.io`,
      notes: 'n'.repeat(700),
      tags: ['a'],
    }))
    await server.call('/api/contacts/bulk', { contacts })
  }
  const [{ id }, spare] = [(await server.call('/api/tags')).data[0], await server.call('/api/tags', { name: 'spare' })]
  const url = `${server.url}/api/contacts/export?format=ndjson&tag_ids=${id}&not_tag_ids=${spare.id}`
  await (await fetch(url, { headers })).body.cancel()

  const response = await fetch(url, { headers })
  await fetch(`${server.url}/api/tags/${spare.id}`, { method: 'DELETE', headers })
  const ending = await response.text().then(
    (text) => text.slice(-200),
    () => 'broken off',
  )
  expect(ending).toMatch(/^broken off$|ERROR: this file is incomplete/)
  expect(await server.call('/api/contacts/count')).toEqual({ total: 30_000 })
})

it('imports a sheet and exports a workbook by the command', async () => {
  const server = await npmStart(scratchFolder(), { RATE_LIMIT: 'off' })
  const [env, cwd] = [{ TAGBOOK_URL: server.url, TAGBOOK_KEY: server.key }, scratchFolder()]
  const run = async (...args) => (await tagbook(args, env, cwd)).output
  const club = resolve('test/samples/club-libreoffice.xlsx')
  expect(await run('import', club, '--preview')).toContain('3 rows in the sheet "Members".')
  expect(await run('import', club, '--sheet', 'Lists')).toContain('1 created')
  expect(await run('export', 'out.xlsx')).toBe('Wrote 1 contacts to out.xlsx.\n')
  expect(await run('import', 'out.xlsx')).toContain('0 created, 1 updated')
})
