import { readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, it } from 'vitest'
import { scratchFolder, tagbook } from './server'

function newAccount(fields) {
  const ACCOUNT = join(scratchFolder(), 'account.json')
  let account = { databases: [], buckets: [], ...fields }
  return async (flags, { failing, ...env } = {}) => {
    writeFileSync(ACCOUNT, JSON.stringify({ ...account, calls: [], failing }))
    const result = await tagbook(['deploy', ...flags], {
      ACCOUNT,
      TAGBOOK_WRANGLER: resolve('test/process/wrangler-stand-in.js'),
      ...env,
    })
    account = JSON.parse(readFileSync(ACCOUNT, 'utf8'))
    return { ...result, ...account }
  }
}

it('takes a new account to a running service, and later upgrades it', async () => {
  const deploy = newAccount()
  const first = await deploy(['--databases', '2', '--location', 'weur', '--json'])
  expect(first.calls).toEqual([
    'd1 list --json',
    'r2 bucket info tagbook-files --json',
    'r2 bucket create tagbook-files',
    'd1 create tagbook --location weur',
    'd1 create tagbook-db-1 --location weur',
    'd1 list --json',
    'd1 migrations apply DB --remote',
    'd1 migrations apply DB_1 --remote',
    'secret list --format json',
    'secret bulk',
    'deploy',
  ])
  expect(JSON.parse(first.stdout)).toMatchObject({
    url: 'https://tagbook.example.workers.dev',
    made_secrets: first.secrets,
  })
  expect(first.secrets.ADMIN_TOKEN).toHaveLength(48)

  const upgrade = await deploy([], { ADMIN_TOKEN: 'x'.repeat(32) })
  expect(upgrade.calls).toEqual([
    'd1 list --json',
    'r2 bucket info tagbook-files --json',
    'd1 migrations apply DB --remote',
    'd1 migrations apply DB_1 --remote',
    'secret list --format json',
    'deploy',
  ])
  expect([upgrade.secrets, upgrade.deployed]).toEqual([first.secrets, first.deployed])
})

it('needs no R2 for the core, and says so to an account without it', async () => {
  const deploy = newAccount({ buckets: undefined })
  expect(await deploy([])).toMatchObject({ code: 1, output: expect.stringContaining('--core-only'), databases: [] })
  const ADMIN_TOKEN = 'y'.repeat(32)
  const { code, deployed, secrets, output } = await deploy(['--core-only', '--name', 'contacts'], { ADMIN_TOKEN })
  expect([code, deployed.r2_buckets, deployed.workflows, secrets.ADMIN_TOKEN]).toEqual([
    0,
    undefined,
    undefined,
    ADMIN_TOKEN,
  ])
  expect([deployed.d1_databases[0].database_name, output.includes(ADMIN_TOKEN)]).toEqual(['contacts', false])
})

it.each(['r2 bucket create', 'd1 create', 'd1 migrations', 'secret list', 'secret bulk', 'deploy'])(
  'deploys nothing when `%s` fails, and finishes when run again',
  async (failing) => {
    const deploy = newAccount()
    const failed = await deploy([], { failing })
    const again = await deploy([])
    expect([failed.code, failed.deployed, again.code]).toEqual([1, undefined, 0])
    expect(failed.output + again.output).toContain(again.secrets.ADMIN_TOKEN)
  },
)

it.each([[[]], [['--core-only', '--databases', '3']]])(
  'builds with the real Wrangler in a dry run with %j',
  async (flags) => {
    const { code, stdout } = await tagbook(['deploy', '--dry-run', '--json', ...flags])
    expect([code, JSON.parse(stdout).steps.at(-1), JSON.parse(stdout).made_secrets]).toEqual([0, 'wrangler deploy', {}])
  },
)
