import { applyD1Migrations } from 'cloudflare:test'
import { env } from 'cloudflare:workers'
import { expect, it } from 'vitest'
import { newWorkspace } from '../harness/client'
import { everything, filledWorkspace } from '../harness/filled'
import { lastMessageTo, sendCampaign, submit, unsubscribePath } from '../harness/mail'
import { numberOf } from '../harness/stored'

const old = env.UNMIGRATED
const rows = async (db, sql) => (await db.prepare(sql).all()).results

/** In the order of creation, in which parents come first. */
async function tablesOf(db) {
  const found = await rows(db, "SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY rowid")
  return found
    .map(({ name }) => name)
    .filter((name) => !/^(_cf_|sqlite_|d1_|cron_runs|shared_fields|contact_search)/.test(name))
}

/** Copies a workspace's rows into a table, with the columns that the table has so far. */
async function populate(table, { id }, number) {
  const columns = (await rows(old, `SELECT name FROM pragma_table_info('${table}')`)).map(({ name }) => name)
  const owner = ['number', 'book'].find((column) => columns.includes(column))
  const key = ['contact_key', 'key'].find((column) => columns.includes(column))
  const ofMembers =
    table.startsWith('user') &&
    `${table === 'users' ? 'id' : 'user_id'} IN (SELECT user_id FROM memberships WHERE workspace_id = '${id}')`
  const owned = owner
    ? `${owner} = ${number}`
    : columns.includes('workspace_id')
      ? `workspace_id = '${id}'`
      : `${key} >> 32 = ${number}`
  const insert = old.prepare(`INSERT INTO ${table} (${columns}) VALUES (${columns.map(() => '?')})`)
  const found = await rows(env.DB, `SELECT ${columns} FROM ${table} WHERE ${ofMembers || owned}`)
  const bound = (value) => (Array.isArray(value) ? new Uint8Array(value).buffer : value)
  for (const row of found) await insert.bind(...Object.values(row).map(bound)).run()
}

it('keeps every stored value through each migration, and serves them after the last', async () => {
  const ws = await filledWorkspace()
  const [number, upgraded] = [await numberOf(ws), ws.with({ DB: old })]
  const stored = {}
  for (let count = 1; count <= env.MIGRATIONS.length; count++) {
    expect((await upgraded.get('/health')).status).toBe(503)
    await applyD1Migrations(old, env.MIGRATIONS.slice(0, count))
    for (const [table, before] of Object.entries(stored)) {
      expect(await rows(old, `SELECT * FROM ${table}`), table).toMatchObject(before)
    }
    for (const table of await tablesOf(old)) {
      if (!stored[table]) await populate(table, ws, number)
      stored[table] = await rows(old, `SELECT * FROM ${table}`)
    }
  }
  expect((await upgraded.get('/health')).status).toBe(200)
  // The search index cannot be copied, and neither is the index of the one second address.
  expect((await upgraded.faults('repair')).search).toBe(29 + 1)
  const [contacts, tags, keys, [, ...events], ...others] = await everything(upgraded)
  const [original, ...rest] = await everything(ws)
  // The contacts were stored before their table had these columns.
  const before = original.map((contact) => ({
    ...contact,
    other_emails: [],
    stage: 'Joined',
    last_interaction_at: null,
  }))
  const unattributed = rest[1].map((key) => ({ ...key, created_by: null }))
  expect([contacts, tags, keys, events, ...others]).toEqual([before, ...rest.with(1, unattributed)])
})

it('gives an opt-out that format version 1 left at an old address to the new one', async () => {
  const ws = await newWorkspace()
  const [ana, bo] = [await ws.contact('ana@x.io'), await ws.contact('bo@x.io')]
  await sendCampaign(ws)
  await submit(unsubscribePath(await lastMessageTo(ws, 'ana@x.io')), {})
  await ws.patch(`/api/contacts/${ana.id}`, { email: 'ana@new.io' })
  await ws.patch(`/api/contacts/${bo.id}`, { email: 'bo@new.io', is_unsubscribed: true })
  await env.DB.exec(`DELETE FROM opt_outs WHERE book = ${await numberOf(ws)} AND email = 'ana@new.io'`)

  await env.DB.prepare(env.MIGRATIONS.find(({ name }) => name.startsWith('0007')).queries.at(-1)).run()
  const lift = async ({ id }) => (await ws.patch(`/api/contacts/${id}`, { is_unsubscribed: false })).status
  expect([await lift(ana), await lift(bo)]).toEqual([409, 200])
})
