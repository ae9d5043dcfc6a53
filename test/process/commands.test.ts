import { once } from 'node:events'
import { existsSync, globSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { join, resolve } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { gunzipSync } from 'node:zlib'
import { expect, it, onTestFinished } from 'vitest'
import { finish, npmStart, scratchFolder, tagbook } from './server'

const ADMIN_TOKEN = 'x'.repeat(32)

it('imports, exports, backs up, restores, moves and checks', async () => {
  const [data, cwd] = [scratchFolder(), scratchFolder()]
  const server = await npmStart(data, { ADMIN_TOKEN, RATE_LIMIT: 'off' }, ['--databases', '2'])
  const env = { TAGBOOK_URL: server.url, TAGBOOK_KEY: server.key }
  const run = (...args) => tagbook(args, env, cwd)
  const asOperator = (...args) => tagbook(args, { ...env, TAGBOOK_KEY: ADMIN_TOKEN }, cwd)
  const read = (name) => readFileSync(join(cwd, name))
  const rows = Array.from({ length: 3000 }, (_, n) => `c${n}@x.io;Lyon;"a ""b""\nc"\n`)
  writeFileSync(join(cwd, 'in.csv'), `Mail;Town;notes\n${rows.join('')}nobody;Lyon;\n`)

  expect(await run('import', 'in.csv', '--preview')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Town -> custom_fields.town'),
  })
  expect(await run('import', 'in.csv', '--dry-run', '--define', 'Town', '--subscribe', 'events')).toMatchObject({
    code: 3,
    stdout: expect.stringMatching(
      /^Would create 3,000, change 0, leave 0 and fail 1.*\nWould define town as select: Lyon/,
    ),
  })
  const imported = await run(
    'import',
    'in.csv',
    '--map',
    'Town=company',
    '--tag',
    'new',
    '--errors',
    'bad.csv',
    '--json',
  )
  expect([imported.code, JSON.parse(imported.output)]).toMatchObject([3, { created_rows: 3000, failed_rows: 1 }])
  expect(String(read('bad.csv'))).toContain('nobody')
  expect((await run('find', '--import', JSON.parse(imported.output).id, '--limit', '1')).stdout).toContain(
    '1 of 3,000 shown',
  )

  for (const file of ['out.csv', 'out.vcf', 'out.ndjson']) {
    expect((await run('export', file, '--tag', 'NEW')).output).toBe(`Wrote 3,000 contacts to ${file}.\n`)
  }
  expect(JSON.parse((await run('export', '--format', 'ndjson', '--search', 'c2999')).stdout).company).toBe('Lyon')
  const rules = JSON.stringify({
    match: 'all',
    conditions: [{ field: 'email', operator: 'starts_with', value: 'c2999@' }],
  })
  expect((await run('export', 'one.csv', '--rules', rules)).output).toMatch(/^Wrote 1 contact/)
  expect(await run('export', 'none.csv', '--tag', 'old')).toMatchObject({
    code: 1,
    output: 'The workspace has no tag "old".\n',
  })

  // Util-linux's `script` gives the command a terminal.
  if (process.platform === 'linux') {
    const line = `node "${resolve('cli/tagbook.ts')}" export "${join(cwd, 'again.csv')}"`
    expect((await finish('script', ['-qec', line, '/dev/null'], { env })).output).toMatch(
      /\[#{30}\] 3,000 of 3,000 contacts/,
    )
  }

  writeFileSync(join(cwd, 'gone.txt'), 'gone@x.io\nnobody\n')
  expect(await run('import-opt-outs', 'gone.txt')).toMatchObject({
    code: 3,
    output: '1 of 2 rows are opted out, and 1 failed.\n  line 2: Expected an email address\n',
  })
  await run('export-opt-outs', 'opt-outs.csv')
  expect(String(read('opt-outs.csv'))).toContain('gone@x.io,unsubscribed')

  expect((await run('backup', 'b.gz')).output).toBe('Backed up 3,000 contacts to b.gz.\n')
  writeFileSync(join(cwd, 'cut.gz'), read('b.gz').subarray(0, -100))
  writeFileSync(join(cwd, 'cut'), gunzipSync(read('b.gz')).subarray(0, -100))
  for (const cut of ['cut.gz', 'cut']) {
    expect(await asOperator('restore', cut, '--copy')).toMatchObject({
      code: 1,
      output: expect.stringContaining('cut off'),
    })
  }
  expect(JSON.parse((await asOperator('restore', 'b.gz', '--json')).stdout).error.code).toBe('CONFLICT')
  const [{ id }] = (await server.call('/api/workspaces', undefined, ADMIN_TOKEN)).data
  await fetch(`${server.url}/api/workspaces/${id}`, {
    method: 'DELETE',
    headers: { Authorization: `Bearer ${ADMIN_TOKEN}` },
  })
  expect((await asOperator('restore', 'b.gz')).code).toBe(0)
  expect((await asOperator('move', id, 'DB_1')).output).toContain('is in DB_1')
  expect((await run('export', '--format', 'ndjson')).stdout).toBe(String(read('out.ndjson')))

  expect((await run('check')).code).toBe(0)
  server.signalGroup('SIGINT')
  await server.gone()
  for (const file of globSync(join(data, 'v3/d1/*/*.sqlite')).filter((path) => !path.endsWith('metadata.sqlite'))) {
    using db = new DatabaseSync(file)
    db.exec('UPDATE tags SET contact_count = 7')
  }
  env.TAGBOOK_URL = (await npmStart(data, { ADMIN_TOKEN })).url
  expect([(await run('check')).code, (await run('check', '--repair')).output, (await run('check')).code]).toEqual([
    3,
    'Repaired 1 counters, 0 blocks of bitmaps or columns, and 0 search entries.\n',
    0,
  ])
  expect(readdirSync(cwd).filter((name) => name.endsWith('.partial'))).toEqual([])
})

/** Stands between the command and a real server, and ends each of its file answers as `spoil` says. */
async function spoilingProxy(server, spoil) {
  const proxy = createServer(async (request, response) => {
    const answer = await fetch(server.url + request.url, { headers: { Authorization: request.headers.authorization } })
    const [text, type] = [await answer.text(), answer.headers.get('Content-Type')]
    response.writeHead(answer.status, { 'Content-Type': type })
    if (type.startsWith('application/json')) response.end(text)
    else spoil(text, response)
  }).listen(0, '127.0.0.1')
  onTestFinished(() => proxy.close())
  await once(proxy, 'listening')
  return { TAGBOOK_URL: `http://127.0.0.1:${proxy.address().port}`, TAGBOOK_KEY: server.key }
}

it('goes on with a backup that breaks off, and leaves no file of an export that does', async () => {
  const [server, cwd] = [await npmStart(scratchFolder()), scratchFolder()]
  await server.call('/api/contacts', { email: 'ana@example.com', tags: ['vip'] })
  const breaking = await spoilingProxy(server, (text, response) =>
    response.write(text.slice(0, text.indexOf('\n') + 9), () => response.destroy()),
  )
  expect((await tagbook(['backup', 'b'], breaking, cwd)).code).toBe(0)
  const lines = readFileSync(join(cwd, 'b'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  expect([lines.map(({ line }) => line), 'end' in lines.at(-1)]).toEqual([[...lines.keys()], true])

  const marking = await spoilingProxy(server, (text, response) =>
    response.end(`${text}\r\nERROR: this file is incomplete. Download it again.\r\n`),
  )
  for (const env of [breaking, marking]) {
    expect([(await tagbook(['export', 'e.csv'], env, cwd)).code, existsSync(join(cwd, 'e.csv'))]).toEqual([1, false])
  }
})

it.each([
  [['--help'], 0, /restore.*Exit codes/s],
  [['import', '--help'], 0, /Usage: tagbook import FILE.*--map HEADER=FIELD/s],
  [[], 2, /Usage: tagbook COMMAND/],
  [['improt'], 2, /no command 'improt'/],
  [['import'], 2, /FILE is missing/],
  [['import', 'a', 'b'], 2, /Unexpected argument 'b'/],
  [['import', 'nowhere.csv'], 1, /There is no file .*nowhere.csv/],
  [['export', '--format', 'pdf', '--json'], 2, /^\{"error":\{"code":"USAGE","message":"--format takes/],
  [['restore', 'package.json'], 1, /is no Tagbook backup/],
])('answers %j with the exit code %i', async (args, code, message) => {
  expect(await tagbook(args, { TAGBOOK_KEY: 'tb_key' })).toMatchObject({ code, output: expect.stringMatching(message) })
})

it('says what is missing to reach a server', async () => {
  expect(await tagbook(['check'], { TAGBOOK_KEY: '' })).toMatchObject({
    code: 2,
    output: expect.stringContaining('TAGBOOK_KEY'),
  })
  const hangingUp = createServer((request) => request.destroy()).listen(0, '127.0.0.1')
  onTestFinished(() => hangingUp.close())
  await once(hangingUp, 'listening')
  const TAGBOOK_URL = `http://127.0.0.1:${hangingUp.address().port}`
  expect(await tagbook(['check'], { TAGBOOK_KEY: 'tb_key', TAGBOOK_URL })).toMatchObject({
    code: 1,
    output: expect.stringContaining(`came from ${TAGBOOK_URL}`),
  })
})

it('finds, edits and merges contacts, and corrects a timeline', async () => {
  const cwd = scratchFolder()
  const server = await npmStart(scratchFolder())
  const run = (...args) => tagbook(args, { TAGBOOK_URL: server.url, TAGBOOK_KEY: server.key }, cwd)
  const json = async (...args) => JSON.parse((await run(...args, '--json')).stdout)
  const post = async (path, body) => {
    const headers = { Authorization: `Bearer ${server.key}`, 'Content-Type': 'application/json' }
    return (await fetch(`${server.url}/api/${path}`, { method: 'POST', headers, body: JSON.stringify(body) })).json()
  }
  expect((await run('settings', '--email-optional', 'on')).stdout).toContain('can now do without')
  const bob = await post('contacts', { first_name: 'Bob', phone: '020 7946 0958', notes: 'Keeps bees' })
  const bo = await post('contacts', { email: 'bo@x.io', first_name: 'Bo', phone: '+44 20 7946 0958' })
  const call = await post('interactions', { contact_id: bob.id, type: 'call' })

  expect([(await json('find', '+44', '2079460958')).total, (await json('find', 'bees', '--all-text')).total]).toEqual([
    2, 1,
  ])
  expect((await run('duplicates')).stdout).toContain(
    `The same phone:\n  ${bob.id}  Bob  020 7946 0958\n  ${bo.id}  Bo  bo@x.io`,
  )
  expect((await run('merge', 'bo@x.io', bob.id, '--dry-run')).stdout).toContain(
    'first_name would go on the timeline: "Bob"',
  )
  expect(await json('merge', 'bo@x.io', bob.id)).toMatchObject({ id: bo.id, notes: 'Keeps bees' })
  expect(await json('edit', bob.id, '--add-email', 'b@y.io')).toMatchObject({
    email: 'bo@x.io',
    other_emails: ['b@y.io'],
  })
  expect(await json('edit', 'b@y.io', '--email', 'b@y.io', '--remove-email', 'bo@x.io')).toMatchObject({
    email: 'b@y.io',
    other_emails: [],
  })

  await run('timeline', 'b@y.io', '--correct', call.id, '--summary', 'About honey')
  expect((await run('timeline', 'b@y.io')).stdout).toContain('call  About honey')
  await run('timeline', 'b@y.io', '--delete', call.id)
  expect((await json('timeline', 'b@y.io')).data.map(({ type }) => type)).toEqual(['merge'])
  expect(await run('merge', 'b@y.io', 'nobody@x.io')).toMatchObject({
    code: 1,
    output: expect.stringContaining('no contact with the address'),
  })
})
