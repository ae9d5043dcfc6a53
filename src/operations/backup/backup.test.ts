import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { interceptD1, NO_FAULTS, operator, TWO_DATABASES } from '../../../test/harness/client'
import { everything, filledWorkspace } from '../../../test/harness/filled'
import { actingIn, copyOf, linesOf, restore } from '../../../test/harness/restore'
import { numberOf, storedRows, tableNames } from '../../../test/harness/stored'
import { readLine, writeLine } from './format'

// They tell of files and requests that are gone within a week, or of keys that are gone, or are on their way into the audit log.
const NOT_BACKED_UP = [
  'contact_lists',
  'exports',
  'import_failures',
  'imports',
  'jobs',
  'receipts',
  'relayed_events',
  'revoked_keys',
  'sandbox_messages',
]

const DERIVED = ['bitmaps', 'changes', 'column_blocks', 'column_catalogs']

async function rowsOf(ws) {
  const tables = Object.entries(await storedRows(ws.id, await numberOf(ws)))
  // A restore also tells automations to hear nothing of the past.
  const unversioned = ({ version, links_version, filling, restored_at, ...row }) =>
    'outline' in row || 'holder' in row ? { ...row, last_event: 0, next_at: 0, due_at: 0, held_until: 0 } : row
  return Object.fromEntries(
    tables
      .filter(([name]) => ![...NOT_BACKED_UP, ...DERIVED].includes(name))
      .map(([name, rows]) => [name, rows.map(unversioned)]),
  )
}

it('brings a deleted workspace back with every row of every table, and its keys', async () => {
  const ws = await filledWorkspace()
  const [before, rows, lines] = [await everything(ws), await rowsOf(ws), await linesOf(ws)]
  expect([...Object.keys(rows), ...NOT_BACKED_UP, ...DERIVED].sort()).toEqual(await tableNames())
  expect((await restore(lines.join(''))).status).toBe(409)

  await operator.delete(`/api/workspaces/${ws.id}`)
  expect((await restore(lines.join(''))).body).toMatchObject({
    id: ws.id,
    status: 'active',
    warnings: [expect.stringContaining(`every opt-out made after ${JSON.parse(lines[0]).created_at}`)],
  })
  expect([await rowsOf(ws), await everything(ws), await ws.faults()]).toEqual([rows, before, NO_FAULTS])
  await ws.contact('new@example.com', { tags: ['new'] })
  expect(await ws.faults()).toEqual(NO_FAULTS)
})

it('restores a copy beside the original, in another database and without the keys', async () => {
  const ws = await filledWorkspace()
  const workspace_id = crypto.randomUUID()
  await restore((await linesOf(ws)).join('').replaceAll('\n', '\r\n'), { workspace_id, database: 'DB_1' })
  const copy = actingIn(workspace_id).with(TWO_DATABASES)
  const ids = async (client) => (await client.all('/api/contacts')).map(({ id, created_at }) => [id, created_at])
  expect([await ids(copy), await copy.all('/api/keys')]).toEqual([await ids(ws), []])
})

it.each([2, 3, 4, 5, 6])('can be restored when a tagged contact is created ahead of its call %i', async (call) => {
  const ws = await filledWorkspace()
  const DB = interceptD1((n) => n === call && ws.contact('late@example.com', { tags: ['a', 'late'] }))
  const copy = await copyOf(await linesOf(ws.with({ DB })))
  expect((await copy.contents()).slice(0, 29)).toEqual((await ws.contents()).slice(0, 29))
  await copy.contact('next@example.com', { tags: ['next'] })
})

/** A refused restore leaves it as it was, so the cases share it. */
let original

const edited = async (line, edit) => {
  const content = await readLine(line)
  edit(content)
  return writeLine(content)
}

it.each([
  ['no last line', /cut off/, (lines) => lines.slice(0, -1)],
  ['half a line', /damaged or cut off/, (lines) => [...lines.slice(0, 2), lines[2].slice(0, 50)]],
  ['only its header', /cut off/, (lines) => lines.slice(0, 1)],
  ['a line missing', /Line 3 .*missing/, (lines) => lines.toSpliced(2, 1)],
  ['a changed letter', /damaged/, (lines) => lines.with(1, lines[1].replace('Zoë', 'Zoe'))],
  ['a line of another backup', /another backup/, async (lines, ws) => lines.with(2, (await linesOf(ws))[2])],
  ['nothing', /no Tagbook backup/, () => []],
  ['contacts as CSV', /no Tagbook backup/, () => ['email\na@x.io\n']],
  [
    'a later format',
    /newer Tagbook/,
    async (lines) => lines.with(0, await edited(lines[0], (header) => header.format++)),
  ],
  [
    'a later schema',
    /newer Tagbook/,
    async (lines) => lines.with(0, await edited(lines[0], (header) => Object.assign(header, { migration: '9' }))),
  ],
  [
    "the directory's table",
    /do not fit/,
    async (lines) => lines.with(1, await edited(lines[1], (page) => Object.assign(page, { table: 'api_keys' }))),
  ],
  [
    'SQL for a column',
    /do not fit/,
    async (lines) => lines.with(1, await edited(lines[1], ({ columns }) => columns.fill('notes") --', -1))),
  ],
  [
    "a neighbour's key",
    /do not fit/,
    async (lines) => lines.with(2, await edited(lines[2], ({ rows }) => rows[0].fill(2 ** 32 + 1, 0, 1))),
  ],
  [
    'no email',
    /do not fit/,
    async (lines) =>
      lines.with(1, await edited(lines[1], ({ rows, columns }) => rows[0].splice(columns.indexOf('email'), 1, null))),
  ],
])('refuses a file with %s, and keeps nothing', async (_, message, spoil) => {
  original ??= await filledWorkspace()
  const ws = original
  const workspace_id = crypto.randomUUID()
  const next = 1 + (await env.DB.prepare("SELECT seq FROM sqlite_sequence WHERE name = 'workspaces'").first('seq'))
  const { status, body } = await restore((await spoil(await linesOf(ws), ws)).join(''), { workspace_id })
  expect([status, body.message]).toEqual([400, expect.stringMatching(message)])
  expect(await storedRows(workspace_id, next)).toEqual({})
})

it('restores a backup of the first format', async () => {
  const { status, body } = await restore(Uint8Array.fromBase64(env.SAMPLES['format-1.tagbook.ndjson']))
  expect([status, await actingIn(body.id).faults()]).toEqual([200, NO_FAULTS])
  expect(await actingIn(body.id).contents()).toMatchObject([
    { email: 'ana@example.com', tags: ['lead', 'vip'], custom_fields: { city: 'Lyon' } },
  ])
})

it('leaves a workspace alone that another request has restored while a bad upload was open', async () => {
  const [lines, workspace_id] = [await linesOf(await filledWorkspace()), crypto.randomUUID()]
  const { readable, writable } = new TransformStream()
  const writer = writable.getWriter()
  const stalled = restore(readable, { workspace_id })
  await writer.write(new TextEncoder().encode(lines[0]))
  await expect.poll(async () => (await operator.get(`/api/workspaces/${workspace_id}`)).status).toBe(200)
  await restore(lines.join(''), { workspace_id })
  await writer.close()
  expect([(await stalled).status, await actingIn(workspace_id).count()]).toEqual([409, 29])
})

it('voids a backup during which tags were merged', async () => {
  const ws = await filledWorkspace()
  const first = (await linesOf(ws)).slice(0, 3)
  await ws.post(`/api/tags/${(await ws.tag('heir')).id}/merge`, { source_ids: [(await ws.tagIds()).c] })
  const lines = [...first, ...(await linesOf(ws, { cursor: JSON.parse(first[2]).next }))]
  expect((await restore(lines.join(''), { workspace_id: crypto.randomUUID() })).body.message).toContain(
    'tags were merged',
  )
})
