// Cloudflare on loopback, for the real Wrangler: its API, and under /edge/HOST the Workers that were deployed.
import { readFileSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { expect } from 'vitest'
import { serveOnLoopback } from '../../harness/loopback'
import { finish, scratchFolder } from '../server'
import { Refusal, ROUTES } from './api'
import { newRuntime } from './runtime'

/** `tokens` open it. `notYet` holds what its Worker's address answers first: a `Response`, or null for nothing. */
export function newAccount(fields) {
  const id = crypto.randomUUID().replaceAll('-', '')
  const empty = { databases: [], buckets: [], namespaces: [], workflows: {}, changes: [], notYet: [] }
  return { id, tokens: [`token-${id}`], subdomain: 'example', runtime: newRuntime(), ...empty, ...fields }
}

/** As a visitor of that URL. Null where no Worker is there. */
export function visit({ worker, subdomain, runtime }, url, init) {
  const hosts = [worker?.isOnSubdomain && `${worker.name}.${subdomain}.workers.dev`, ...(worker?.hosts ?? [])]
  return hosts.includes(new URL(url).host) ? runtime.fetch(worker.live, url, init) : null
}

function answerOfUser(path, accounts) {
  return {
    '/user': { email: 'operator@example.com' },
    '/user/tokens/verify': { status: 'active' },
    '/accounts': accounts.map(({ id }) => ({ id, name: 'An account' })),
    '/memberships': accounts.map(({ id }) => ({ account: { id } })),
    '/zones': [{ id: 'zone', name: 'example.com' }],
    '/zones/zone/workers/routes': [],
  }[path]
}

async function answerOfAccount(account, call, request, unknown) {
  for (const [route, handle] of Object.entries(ROUTES)) {
    const [found, ...parts] = new RegExp(`^${route.replaceAll('*', '([^/]+)')}$`).exec(call) ?? []
    if (!found) continue
    const isForm = request.headers.get('Content-Type')?.startsWith('multipart')
    const body = request.body && (await (isForm ? request.formData() : request.json()))
    const { failing } = account
    const fails = failing?.route === route && (body?.sql ?? '').includes(failing.sql ?? '')
    const result = fails && !failing.takesEffect ? undefined : await handle(account, parts, body)
    if (fails) throw new Refusal(400, 10013, 'A failure that the test asked for')
    if (request.method !== 'GET') account.changes.push(route)
    return result
  }
  unknown.push(call)
  throw new Refusal(404, 7003, 'No route for that URI')
}

async function answerOfApi(accounts, request, unknown) {
  const { pathname, searchParams } = new URL(request.url)
  const path = pathname.replace('/client/v4', '')
  const token = request.headers.get('Authorization')?.replace('Bearer ', '')
  const own = accounts.filter(({ tokens }) => tokens.includes(token))
  // `r2 bucket info` asks for the bucket's size.
  if (path === '/graphql') return Response.json({ data: { viewer: { accounts: [] } } })
  const [, id, rest] = /^\/accounts\/(\w+)(\/.*)/.exec(path) ?? []
  const account = own.find((each) => each.id === id)
  try {
    if (id ? !account : own.length === 0) throw new Refusal(403, 10000, 'Authentication error')
    const call = `${request.method} ${rest}`
    const result = id ? await answerOfAccount(account, call, request, unknown) : answerOfUser(path, own)
    if (result === undefined) unknown.push(path)
    // Wrangler reads some lists until a page is empty.
    const isPastEnd = Number(searchParams.get('page')) > 1
    return Response.json({ success: true, errors: [], messages: [], result: isPastEnd ? [] : result })
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    const { status, code, message } = error
    return Response.json({ success: false, errors: [{ code, message }], messages: [], result: null }, { status })
  }
}

function answer(accounts, { url, method, headers }, body, unknown) {
  const init = { method, headers, body: body.length > 0 ? body : undefined }
  if (!url.startsWith('/edge/')) return answerOfApi(accounts, new Request(`http://api${url}`, init), unknown)
  const account = accounts.find(({ worker }) => worker)
  return account.notYet.length > 0 ? account.notYet.shift() : visit(account, url.replace('/edge/', 'https://'), init)
}

/** Gives a `tagbook` that can reach these accounts and nothing else. By default it has the first one's API token. */
export async function startCloudflare(...accounts) {
  const unknown = []
  const url = await serveOnLoopback(async (request, response) => {
    const given = await answer(accounts, request, await buffer(request), unknown)
    if (!given) return response.destroy()
    response.writeHead(given.status, { 'Content-Type': given.headers.get('Content-Type') ?? 'text/plain' })
    response.end(Buffer.from(await given.arrayBuffer()))
  })
  const [home, cwd] = [scratchFolder(), scratchFolder()]
  const refused = join(home, 'refused')
  writeFileSync(refused, '')
  const inherited = Object.keys(process.env).filter((name) => /^(CLOUDFLARE|CF|WRANGLER)_|_proxy$/i.test(name))
  const settings = {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    HOME: home,
    XDG_CONFIG_HOME: home,
    SECRET_KEY: '',
    npm_package_name: '',
    CLOUDFLARE_API_BASE_URL: `${url}/client/v4`,
    CLOUDFLARE_API_TOKEN: accounts[0].tokens[0],
    NODE_OPTIONS: `--import=${pathToFileURL('test/process/cloudflare/loopback-only.js')}`,
    // Wrangler starts some seventy times in these tests.
    NODE_COMPILE_CACHE: resolve('.cache/node'),
    STAND_IN_URL: url,
    STAND_IN_REFUSED: refused,
  }
  async function tagbook(args, env, project = '.') {
    const script = resolve(project, 'cli/tagbook.ts')
    const result = await finish('node', [script, ...args], { env: { ...settings, ...env }, cwd })
    expect({ unknown, refused: readFileSync(refused, 'utf8') }).toEqual({ unknown: [], refused: '' })
    return result
  }
  return { tagbook, home, cwd, settings }
}
