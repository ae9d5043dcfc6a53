// `tagbook deploy` with the real Wrangler. Each run starts that up to ten times, so a test does much with one account.
import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, it } from 'vitest'
import { RELEASED, RELEASED_KEY, releasedAccount } from './cloudflare/released'
import { newAccount, startCloudflare, visit } from './cloudflare/stand-in'
import { copyOfProject, finish } from './server'

const URL = 'https://tagbook.example.workers.dev'
const MIGRATIONS = readdirSync('migrations')

const boundTo = ({ worker }) => Object.fromEntries((worker?.live.bindings ?? []).map((each) => [each.name, each]))

function secretsOf(account) {
  const secrets = Object.values(boundTo(account)).filter(({ type }) => type === 'secret_text')
  return Object.fromEntries(secrets.map(({ name, text }) => [name, text]))
}

async function migrationsOf({ runtime }, { uuid }) {
  return (await runtime.query(uuid, 'SELECT name FROM d1_migrations ORDER BY id')).results.map(({ name }) => name)
}

async function get(account, path, key) {
  return (await visit(account, URL + path, { headers: { Authorization: `Bearer ${key}` } })).json()
}

/** The --json result of a run that has ended as expected, with the doctor's statuses by check. */
function resultOf({ code, stdout, output }, expectedCode = 0) {
  expect(code, output).toBe(expectedCode)
  const result = JSON.parse(stdout)
  const findings = result.doctor?.findings ?? []
  return { ...result, statuses: Object.fromEntries(findings.map(({ check, status }) => [check, status])) }
}

/** As `wrangler login`, `wrangler auth create` and `wrangler auth activate` leave them. */
function logIn(home, profiles, folders) {
  for (const folder of ['config', 'profiles']) mkdirSync(join(home, '.wrangler', folder), { recursive: true })
  for (const [profile, { tokens }] of Object.entries(profiles)) {
    const login = `oauth_token = "${tokens[0]}"\nexpiration_time = "2999-01-01T00:00:00Z"\nscopes = []\n`
    writeFileSync(join(home, `.wrangler/config/${profile}.toml`), login)
  }
  writeFileSync(join(home, '.wrangler/profiles/directory-bindings.json'), JSON.stringify(folders))
}

it("takes the working folder's account to a running service, and later upgrades it", async () => {
  const account = newAccount({ notYet: [null, new Response('error code: 1042', { status: 404 })] })
  const other = newAccount()
  const { tagbook, home, cwd } = await startCloudflare(account, other)
  logIn(home, { default: other, work: account }, { [realpathSync(cwd)]: 'work' })

  const flags = ['--databases', '2', '--location', 'weur', '--json']
  const first = resultOf(await tagbook(['deploy', ...flags], { CLOUDFLARE_API_TOKEN: undefined }))
  expect(first.steps).toEqual([
    'wrangler r2 bucket create tagbook-files',
    'wrangler d1 create tagbook --location weur',
    'wrangler d1 create tagbook-db-1 --location weur',
    'wrangler d1 migrations apply DB --remote',
    'wrangler d1 migrations apply DB_1 --remote',
    'wrangler secret bulk',
    'wrangler deploy',
  ])
  const secrets = secretsOf(account)
  expect([first.url, first.account_id, first.made_secrets]).toEqual([URL, account.id, secrets])
  expect(secrets.ADMIN_TOKEN).toHaveLength(48)
  expect([other.changes, readdirSync(join(cwd, '.wrangler'))]).toEqual([[], []])
  expect(account.changes.lastIndexOf('POST /d1/database/*/query')).toBeLessThan(
    account.changes.indexOf('POST /workers/scripts/*/versions'),
  )
  expect(account.databases.map((each) => each.primary_location_hint)).toEqual(['weur', 'weur'])
  expect(account.worker).toMatchObject({
    crons: ['* * * * *'],
    settings: { observability: { redact_query_string: true, logs: { enabled: true, invocation_logs: false } } },
    live: { metadata: { compatibility_flags: ['global_fetch_strictly_public'] } },
  })
  expect(Object.entries(first.statuses).filter(([, status]) => status !== 'ok')).toEqual([['cron trigger', 'skipped']])
  expect(first.statuses).toMatchObject({ 'DB_1 search index': 'ok', write: 'ok', search: 'ok', job: 'ok' })
  expect((await get(account, '/api/workspaces', secrets.ADMIN_TOKEN)).data).toEqual([])
  for (const database of account.databases) expect(await migrationsOf(account, database)).toEqual(MIGRATIONS)

  const bound = boundTo(account)
  const upgrade = resultOf(await tagbook(['deploy', '--json'], { ADMIN_TOKEN: 'x'.repeat(32) }))
  expect(upgrade.steps).toEqual([...first.steps.slice(3, 5), 'wrangler deploy'])
  expect([boundTo(account), upgrade.made_secrets]).toEqual([bound, {}])
  expect(upgrade.statuses).toEqual({ health: 'ok', operator: 'warning' })
})

it('upgrades the release, and keeps its data, resources and settings', async () => {
  const account = await releasedAccount()
  const { tagbook } = await startCloudflare(account)
  const resources = () => structuredClone([account.databases, account.buckets, account.namespaces, account.workflows])
  const [before, bound] = [resources(), boundTo(account)]
  // The release has no doctor, and goes on answering for a moment.
  account.notYet.push(
    Response.json({ code: 'NOT_FOUND', message: 'No route takes GET at this path.' }, { status: 404 }),
  )

  const { code, stdout, output } = await tagbook(['deploy'], { ADMIN_TOKEN: RELEASED.ADMIN_TOKEN })
  expect(code, output).toBe(0)
  expect(stdout).toMatch(new RegExp(`^Tagbook is deployed at ${URL}\\.\n.*\nok +job .*No check failed`, 's'))
  expect(output).not.toContain(RELEASED.ADMIN_TOKEN)
  expect([resources(), boundTo(account)]).toMatchObject([before, bound])
  expect(account.worker.settings.observability.redact_query_string).toBe(true)
  expect((await get(account, '/api/contacts?search=ana', RELEASED_KEY)).data).toMatchObject([
    { email: 'ana@example.com', tags: [{ name: 'vip' }] },
  ])
  expect((await get(account, '/api/contacts?is_unsubscribed=true', RELEASED_KEY)).data).toMatchObject([
    { email: 'bo@example.com' },
  ])
  expect((await get(account, '/api/workspaces', RELEASED.ADMIN_TOKEN)).total).toBe(1)
  expect(await migrationsOf(account, account.databases[0])).toEqual(MIGRATIONS)
})

it('deploys nothing when a step fails, and finishes when run again', async () => {
  const account = newAccount()
  const { tagbook } = await startCloudflare(account)
  // Where it takes effect, the answer is lost. Each run gets past the failure of the one before.
  const failures = [
    ['r2 bucket create', { route: 'POST /r2/buckets', takesEffect: true }],
    ['d1 create', { route: 'POST /d1/database', takesEffect: true }],
    ['d1 migrations apply', { route: 'POST /d1/database/*/query', sql: MIGRATIONS[2] }],
    ['secret list', { route: 'GET /workers/scripts/*/secrets' }],
    ['secret bulk', { route: 'PATCH /workers/scripts/*/secrets-bulk', takesEffect: true }],
    // This leaves a KV namespace that nothing binds.
    ['deploy', { route: 'POST /workers/scripts/*/versions' }],
    ['deploy', { route: 'PUT /workers/scripts/*/schedules' }],
  ]
  let printed = ''
  for (const [step, failing] of failures) {
    account.failing = failing
    const { code, output } = await tagbook(['deploy'])
    expect(code, output).toBe(1)
    expect(output).toMatch(new RegExp(`the test asked for.*\`wrangler ${step} [^\n]*\` failed`, 's'))
    expect('DB' in boundTo(account), failing.route).toBe(failing.route.endsWith('schedules'))
    printed += output
  }
  account.failing = undefined
  const last = resultOf(await tagbook(['deploy', '--json']))
  expect([last.statuses, account.worker.crons]).toEqual([{ health: 'ok', operator: 'warning' }, ['* * * * *']])
  expect([account.buckets, account.databases.length, account.namespaces]).toEqual([
    ['tagbook-files'],
    1,
    [{ title: 'tagbook-cache', id: boundTo(account).CACHE.namespace_id }],
  ])
  expect(Object.fromEntries([...printed.matchAll(/(\w+)=(\w{48})/g)].map(([, ...pair]) => pair))).toEqual(
    secretsOf(account),
  )
  expect(await migrationsOf(account, account.databases[0])).toEqual(MIGRATIONS)
})

it('says what a new account lacks before it creates anything, and needs no R2 for the core', async () => {
  const account = newAccount({ subdomain: undefined, buckets: undefined })
  const { tagbook } = await startCloudflare(account, newAccount({ tokens: account.tokens }))
  const named = { CLOUDFLARE_ACCOUNT_ID: account.id }
  const refused = async (env, advice) => {
    expect(await tagbook(['deploy'], env)).toMatchObject({ code: 1, output: expect.stringContaining(advice) })
    expect(account.changes).toEqual([])
  }
  await refused({ CLOUDFLARE_API_TOKEN: undefined }, 'Log in first')
  await refused({}, `Name one in CLOUDFLARE_ACCOUNT_ID.\n  ${account.id}`)
  await refused(named, `https://dash.cloudflare.com/${account.id}/workers/onboarding`)
  account.subdomain = 'example'
  await refused(named, '--core-only')

  const ADMIN_TOKEN = 'y'.repeat(32)
  const flags = ['--core-only', '--name', 'contacts', '--url', 'https://nothing.example.com', '--wait', '0', '--json']
  const run = await tagbook(['deploy', ...flags], { ...named, ADMIN_TOKEN })
  const { FILES, JOBS } = boundTo(account)
  expect([FILES, JOBS, account.workflows, account.databases[0].name]).toEqual([undefined, undefined, {}, 'contacts'])
  expect([secretsOf(account).ADMIN_TOKEN, run.output.includes(ADMIN_TOKEN)]).toEqual([ADMIN_TOKEN, false])
  // An address that never answers costs no secret.
  const { made_secrets, doctor } = resultOf(run, 3)
  expect(made_secrets).toEqual({ SECRET_KEY: secretsOf(account).SECRET_KEY })
  expect(doctor.findings).toMatchObject([{ status: 'failed', message: expect.stringMatching(/No answer.*doctor$/) }])
})

it("goes by wrangler.toml's account and domain, where only Workflows need a subdomain", async () => {
  const other = newAccount()
  const account = newAccount({ subdomain: undefined, tokens: other.tokens })
  const { tagbook } = await startCloudflare(account, other)
  const project = copyOfProject()
  symlinkSync(resolve('node_modules'), join(project, 'node_modules'))
  const own = `account_id = "${account.id}"\nroutes = [{ pattern = "contacts.example.com", custom_domain = true }]\n`
  writeFileSync(join(project, 'wrangler.toml'), own + readFileSync('wrangler.toml', 'utf8'))
  const deploy = (...flags) => tagbook(['deploy', ...flags], { CLOUDFLARE_ACCOUNT_ID: other.id }, project)

  expect(await deploy()).toMatchObject({ code: 1, output: expect.stringContaining('Workflows need even with routes') })
  expect(account.changes).toEqual([])
  const { url, statuses } = resultOf(await deploy('--core-only', '--json'))
  expect([url, other.changes]).toEqual(['https://contacts.example.com', []])
  expect(statuses).toMatchObject({ 'FILES, JOBS': 'skipped', search: 'ok', job: 'skipped', 'clean-up': 'ok' })
})

it.each([[[]], [['--core-only', '--databases', '3']]])('builds in a dry run with %j', async (flags) => {
  const account = newAccount()
  const { tagbook } = await startCloudflare(account)
  const result = resultOf(
    await tagbook(['deploy', '--dry-run', '--json', ...flags], { CLOUDFLARE_API_TOKEN: undefined }),
  )
  expect([result.steps.at(-1), result.made_secrets, result.doctor]).toEqual(['wrangler deploy', {}, undefined])
})

it('would notice a connection to another host', async () => {
  const { settings } = await startCloudflare(newAccount())
  await finish('node', ['-e', "fetch('https://elsewhere.invalid')"], { env: settings })
  expect(readFileSync(settings.STAND_IN_REFUSED, 'utf8')).toBe('elsewhere.invalid\n')
})
