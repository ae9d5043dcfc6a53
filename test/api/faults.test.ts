// Makes each call to D1, KV, R2 and Workflows of each write fail in turn, before and after it has taken effect.
import { env } from 'cloudflare:workers'
import { describe, expect, it, vi } from 'vitest'
import { later } from '../harness/automations'
import { CASES, furnishedWorkspace, send } from '../harness/cases'
import { aroundD1, LOST_JOBS, NO_FAULTS, operator, runCron, TWO_DATABASES } from '../harness/client'
import { operations } from '../harness/contract'
import { numberOf, storedRows } from '../harness/stored'

// These go in several steps. After a fault they may be partly done, and a repeat finishes them.
const IN_STEPS = ['deleteWorkspace', 'moveWorkspace', 'restoreWorkspace']
// Outside the directory's own database, these write to two, and the audit event follows by the cron trigger.
const IN_TWO = [
  'createKey',
  'revokeKey',
  'updateWorkspace',
  'deleteWorkspace',
  'createWorkspace',
  'inviteMember',
  'removeMember',
]

function faultyBindings(failingCall, when) {
  const seen = { calls: 0 }
  const around = async (call) => {
    const fails = ++seen.calls === failingCall
    const result = fails && when === 'before' ? undefined : await call()
    if (fails) throw new Error('Network connection lost.')
    return result
  }
  const wrapped = (binding, ...methods) =>
    Object.fromEntries(methods.map((name) => [name, (...args) => around(() => binding[name](...args))]))
  const bindings = {
    DB: aroundD1(env.DB, around),
    DB_1: aroundD1(env.SECOND, around),
    CACHE: wrapped(env.CACHE, 'get', 'put'),
    FILES: wrapped(env.FILES, 'get', 'put', 'list', 'delete'),
    JOBS: wrapped(LOST_JOBS, 'create'),
  }
  return { bindings, seen }
}

/** Without what differs between two workspaces that have been through the same. */
function comparable(value) {
  return JSON.parse(
    JSON.stringify(value ?? null)
      .replace(/[\w+/]{16}\.[\w+/]{20,}=*/g, 'SEALED')
      .replace(/"is_moving":\w+/, '"is_moving":0')
      .replace(/(unsubscribe|sign-in)\/[\w/-]+/g, 'LINK')
      .replace(/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}/g, 'ID')
      .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z|(?<=[:,[])1\d{12}/g, '0')
      .replace(
        /(?<=(slug|watched|version|hash|prefix|key|secret|filling|name)\\?":\\?")(tag:\d+|tb_\w+|whsec_[^"]+|[0-9a-f]{24,}|(test|new)(-\w+)?)/g,
        '',
      ),
  )
}

/** All that the two databases hold of the workspaces, but for what only says who is at work on them. */
async function stateOf(workspaces) {
  const lines = []
  for (const [i, { id, number }] of workspaces.entries()) {
    for (const db of [env.DB, env.SECOND]) {
      const {
        receipts,
        jobs = [],
        books = [],
        bitmaps,
        relayed_events,
        // A tombstone goes ahead of its revocation, and alone only sends the key to the directory.
        revoked_keys,
        automation_runners = [],
        segment_sizes,
        events = [],
        sandbox_messages = [],
        ...tables
      } = await storedRows(id, number, db)
      Object.assign(tables, {
        jobs: jobs.filter(({ state }) => state === 'running'),
        books: books.map(({ filling, last_relayed_key, ...book }) => book),
        events: events.map(({ type }) => type),
        automation_runners: automation_runners.map(({ is_on, clock_ahead, last_number }) => ({
          is_on,
          clock_ahead,
          last_number,
        })),
        // A notice that fails is only logged.
        sandbox_messages: sandbox_messages.filter(({ kind }) => kind !== 'notice'),
      })
      for (const [table, rows] of Object.entries(tables)) {
        lines.push(
          ...rows.map((row) => `${i} ${db === env.DB ? 'DB' : 'DB_1'} ${table} ${JSON.stringify(comparable(row))}`),
        )
      }
    }
  }
  return lines.sort()
}

async function attempt(operation, database, failingCall, when) {
  const [access, given] = CASES[operation.operationId]
  const call =
    operation.operationId === 'createWorkspace'
      ? { body: { ...given.body, database, slug: `new-${crypto.randomUUID().slice(0, 8)}` } }
      : given
  const ws = await furnishedWorkspace(operation, database)
  const known = [{ id: ws.id, number: await numberOf(ws) }]
  const state = async () => {
    const { results } = await env.DB.prepare('SELECT id, number FROM workspaces WHERE number > ?')
      .bind(known[0].number)
      .all()
    return stateOf([...known, ...results])
  }
  const client = (access === 'operator' ? operator : ws).withHeaders({ 'Idempotency-Key': crypto.randomUUID() })
  const sendWith = (bindings) => send(client.with(bindings), operation, call, (name) => ws.ids[name])
  const { bindings, seen } = faultyBindings(failingCall, when)
  const before = await state()
  const answer = await sendWith(bindings)
  return { ws, before, answer, state, calls: seen.calls, repeat: () => sendWith(faultyBindings().bindings) }
}

const writes = operations
  .filter(({ operationId }) => CASES[operationId][0] !== 'apart')
  .filter(
    (operation) =>
      JSON.stringify(operation.parameters).includes('IdempotencyKey') ||
      (operation['x-access'] === 'signed' && operation.method !== 'GET'),
  )

describe.each([
  ...writes.map((operation) => ({ ...operation, database: 'DB' })),
  ...writes
    .filter(({ operationId }) => IN_TWO.includes(operationId))
    .map((operation) => ({ ...operation, database: 'DB_1' })),
])('$method $path in $database', ({ database, ...operation }) => {
  it('is done wholly or not at all, and once, whichever call fails', async ({ onTestFinished }) => {
    const pauses = vi.spyOn(scheduler, 'wait').mockResolvedValue()
    onTestFinished(() => pauses.mockRestore())
    const sound = await attempt(operation, database)
    expect(sound.answer.status).toBeLessThan(300)
    const done = await sound.state()
    const isInSteps = IN_STEPS.includes(operation.operationId)

    for (let failingCall = 1; failingCall <= sound.calls; failingCall++) {
      for (const when of ['before', 'after']) {
        const label = `call ${failingCall}, ${when}`
        const { ws, before, answer, state, repeat } = await attempt(operation, database, failingCall, when)
        const stateNow = async () => {
          // What a runner fails to do after the answer, the cron trigger does.
          if (operation.tags.includes('Automations')) await later(60_000, TWO_DATABASES)
          if (database !== 'DB') await runCron({ ...TWO_DATABASES, JOBS: LOST_JOBS })
          return state()
        }
        if (answer.status < 300) expect(await stateNow(), label).toEqual(done)
        else {
          expect(answer.status, label).toBeGreaterThanOrEqual(500)
          if (!isInSteps) expect([before, done], label).toContainEqual(await stateNow())
        }

        const repeated = await repeat()
        expect([repeated.status, await stateNow()], label).toEqual([sound.answer.status, done])
        if (answer.status < 300) expect(repeated.body, label).toEqual(answer.body)
        else if (repeated.status > 200) expect(comparable(repeated.body), label).toEqual(comparable(sound.answer.body))
        if (operation.operationId !== 'deleteWorkspace')
          expect(await ws.with(TWO_DATABASES).faults(), label).toEqual(NO_FAULTS)
      }
    }
  })
})
