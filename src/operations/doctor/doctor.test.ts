import { env } from 'cloudflare:workers'
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import {
  failingFrom,
  LOST_JOBS,
  NO_FAULTS,
  newWorkspace,
  operator,
  runCron,
  TWO_DATABASES,
} from '../../../test/harness/client'

async function findings(path, bindings) {
  const { body } = await operator
    .with({ ...TWO_DATABASES, RATE_LIMIT: undefined, ...bindings })
    .get(`/api/doctor${path}`)
  return Object.fromEntries(body.findings.map(({ check, status, message }) => [check, `${status}: ${message}`]))
}

const faultsIn = (found) => Object.entries(found).filter(([, text]) => !text.startsWith('ok'))

/** The real D1, given other SQL than was meant: how one of another build would look from outside. */
function rewriting(pattern, replacement) {
  return { prepare: (sql) => env.DB.prepare(sql.replace(pattern, replacement)), batch: (all) => env.DB.batch(all) }
}

describe('the deployment', () => {
  it('has no fault once the cron trigger has run', async () => {
    await runCron({ ...TWO_DATABASES, JOBS: LOST_JOBS })
    expect(faultsIn(await findings(''))).toEqual([])
    const { body } = await operator.with(TWO_DATABASES).get('/api/doctor')
    expect(body).toMatchObject({ databases: ['DB', 'DB_1'], has_jobs: true })
  })

  const broken = () => Promise.reject(new Error('The resource is gone'))

  it.each([
    [{ CACHE: { get: broken } }, 'CACHE', /^failed: .*The resource is gone/],
    [{ FILES: { list: broken } }, 'FILES, JOBS', /^failed: .*The resource is gone/],
    [{ FILES: undefined }, 'FILES, JOBS', /^failed: The R2 bucket FILES is not bound/],
    [{ JOBS: undefined }, 'FILES, JOBS', /^failed: The Workflow JOBS is not bound/],
    [{ FILES: undefined, JOBS: undefined }, 'FILES, JOBS', /^skipped: This is the core alone/],
    [{ RATE_LIMIT: 'off' }, 'rate limits', /^warning: They are off/],
    [{ ADDRESS_RATE_LIMIT: undefined }, 'rate limits', /^warning: .*ADDRESS_RATE_LIMIT is not bound/],
    [{ SECRET_KEY: undefined }, 'SECRET_KEY', /^failed: .*wrangler secret put SECRET_KEY/],
    [{ SECRET_KEY: 'short' }, 'SECRET_KEY', /^failed: .*32 characters/],
    [{ PUBLIC_URL: 'contacts.example.com' }, 'settings', /^failed: PUBLIC_URL is no URL/],
    [{ MAIL_API_KEY: 'key' }, 'settings', /^warning: MAIL_API_KEY needs MAIL_PROVIDER and MAIL_FROM/],
  ])('with %o says so under %s, and nowhere else', async (bindings, check, message) => {
    await runCron({ ...TWO_DATABASES, JOBS: LOST_JOBS })
    expect(faultsIn(await findings('', bindings))).toEqual([[check, expect.stringMatching(message)]])
  })

  it('misses a database that holds a workspace', async () => {
    await newWorkspace('DB_1')
    expect((await findings('', { DB_1: undefined })).databases).toMatch(/^failed: Not bound, but with workspaces: DB_1/)
  })

  it('gives a new cron trigger time to start, and then misses it', async () => {
    const cron = async (query = '') => (await findings(query))['cron trigger']
    const migratedAt = await env.DB.prepare('SELECT unixepoch(max(applied_at)) AS at FROM d1_migrations').first('at')
    const now = vi.spyOn(Date, 'now')
    onTestFinished(() => now.mockRestore())
    const minutesLater = (minutes) => now.mockReturnValue((migratedAt + minutes * 60) * 1000)
    await env.DB.exec('DELETE FROM cron_runs')

    minutesLater(16)
    expect(await cron()).toMatch(/^skipped: It has not run yet/)
    minutesLater(21)
    expect(await cron()).toMatch(/^failed: It has not run yet.*\[triggers\]/)
    expect(await cron('?just_deployed=true')).toMatch(/^skipped/)
    await env.DB.prepare('INSERT INTO cron_runs VALUES (1, ?)').bind(Date.now()).run()
    minutesLater(25)
    expect(await cron()).toMatch(/^ok: It last ran at 2/)
    minutesLater(27)
    expect(await cron()).toMatch(/^failed: It last ran at 2/)
  })
})

describe('a database', () => {
  it('has no fault, and is left as it was', async () => {
    const ws = await newWorkspace()
    await ws.contact('doctor@example.com')
    const stored = async () => {
      const tables = ['contact_search_data', 'contact_search_config', 'contact_search_docsize', 'd1_migrations']
      const results = await env.DB.batch(tables.map((table) => env.DB.prepare(`SELECT * FROM ${table}`)))
      return results.map((result) => result.results)
    }
    const before = await stored()
    const found = await findings('/databases/DB')
    expect([Object.keys(found), faultsIn(found)]).toEqual([['DB migrations', 'DB SQL', 'DB search index'], []])
    expect(await stored()).toEqual(before)
    expect([await ws.who({ search: 'doctor' }), await ws.faults()]).toEqual([['doctor'], NO_FAULTS])
  })

  it.each([
    ['a migration', rewriting('WHERE name =', "WHERE '' ="), 'migrations', /wrangler d1 migrations apply/],
    ['functions', rewriting(/\b(unhex|concat)\(/, 'unknown('), 'SQL', /: concat\(\), unhex\(\)\./],
    ['a syntax', rewriting('NULLS LAST', 'NULLS WHEREVER'), 'SQL', /: NULLS LAST\./],
    ['a right result', rewriting('octet_length', 'length'), 'SQL', /: octet_length\(\)\./],
    ['unique indexes', rewriting('INSERT INTO d1', 'INSERT OR IGNORE INTO d1'), 'SQL', /: unique indexes\./],
    ['deletes in FTS5', rewriting(/^DELETE.*/, 'SELECT 1'), 'search index', /contentless_delete/],
    ["guards' messages", rewriting("json_extract('{}', ", "json('{' || "), 'search index', /malformed JSON/],
  ])('that lacks %s is told so, within the calls of the free plan', async (_, DB_1, check, message) => {
    const faults = faultsIn(await findings('/databases/DB_1', { DB_1, D1_CALLS_PER_REQUEST: '50' }))
    expect(faults).toEqual([[`DB_1 ${check}`, expect.stringMatching(message)]])
    expect(faults[0][1]).toMatch(/^failed/)
  })

  it('is not said to lack a function when it is out of reach', async () => {
    const found = await findings('/databases/DB_1', { DB_1: failingFrom(2) })
    expect(found['DB_1 SQL']).toMatch(/^failed: The database is busy or out of reach/)
  })

  it('must be bound', async () => {
    const { status, body } = await operator.get('/api/doctor/databases/CACHE')
    expect([status, body.message]).toEqual([400, 'database: No such D1 binding. This deployment has DB'])
  })
})
