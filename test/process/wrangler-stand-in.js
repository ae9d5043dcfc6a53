// Wrangler with a Cloudflare account in a file. It answers as Wrangler 4.129 does, going by its source, and
// refuses what the real one would.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const account = JSON.parse(readFileSync(process.env.ACCOUNT, 'utf8'))
const config = existsSync('wrangler.json') && JSON.parse(readFileSync('wrangler.json', 'utf8'))
const args = process.argv.slice(2)
const call = args.join(' ')
account.calls.push(call)
process.on('exit', () => writeFileSync(process.env.ACCOUNT, JSON.stringify(account)))

function fail(message) {
  console.error(`✘ [ERROR] ${message}`)
  process.exit(1)
}

const databaseOf = ({ database_id }) =>
  account.databases.find(({ uuid }) => uuid === database_id) ?? fail("Couldn't find a D1 DB")

if (account.failing && call.startsWith(account.failing)) fail('A request to the Cloudflare API failed.')
if (args[0] === 'r2' && !account.buckets) fail('Please enable R2 through the Cloudflare Dashboard. [code: 10042]')

if (call === 'd1 list --json') console.log(JSON.stringify(account.databases, null, 2))
else if (call.startsWith('d1 create')) {
  if (account.databases.some(({ name }) => name === args[2])) fail('A database with that name already exists')
  account.databases.push({ name: args[2], uuid: crypto.randomUUID() })
} else if (call.startsWith('d1 migrations apply')) {
  const database = config.d1_databases.find(({ binding }) => binding === args[3])
  databaseOf(database).isMigrated = existsSync(database.migrations_dir)
} else if (call.startsWith('r2 bucket info')) {
  if (!account.buckets.includes(args[3])) fail('The specified bucket does not exist. [code: 10006]')
  console.log('{}')
} else if (call.startsWith('r2 bucket create')) account.buckets.push(args[3])
else if (call === 'secret list --format json') {
  if (!account.secrets) fail(`Worker "${config.name}" not found.`)
  console.log(JSON.stringify(Object.keys(account.secrets).map((name) => ({ name, type: 'secret_text' }))))
} else if (call === 'secret bulk') account.secrets = { ...account.secrets, ...JSON.parse(readFileSync(0, 'utf8')) }
else if (call === 'deploy') {
  if (!config.d1_databases.every((database) => databaseOf(database).isMigrated)) fail('Deployed on an old schema')
  account.deployed = config
  console.log(`Deployed ${config.name} triggers\n  https://${config.name}.example.workers.dev`)
} else fail(`Unknown arguments: ${call}`)
