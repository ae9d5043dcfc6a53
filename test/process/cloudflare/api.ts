// The part of Cloudflare's API that `tagbook deploy` and Wrangler call within an account. The shapes and error codes
// are those that Wrangler's source expects. None was seen from Cloudflare itself.

export class Refusal extends Error {
  constructor(status, code, message) {
    super(message)
    Object.assign(this, { status, code })
  }
}

function refuse(status, code, message) {
  throw new Refusal(status, code, message)
}

function workerOf({ worker }, name) {
  return worker?.name === name ? worker : refuse(404, 10007, 'This Worker does not exist on your account.')
}

function bucketsOf({ buckets }) {
  return buckets ?? refuse(403, 10042, 'Please enable R2 through the Cloudflare Dashboard.')
}

function bucketOf(account, name) {
  return bucketsOf(account).includes(name) ? { name } : refuse(404, 10006, 'The specified bucket does not exist.')
}

function databaseOf({ databases }, id) {
  return databases.find(({ uuid, name }) => [uuid, name].includes(id)) ?? refuse(404, 7404, 'No such database.')
}

function subdomainOf({ subdomain }, code) {
  return subdomain ?? refuse(404, code, 'You need a workers.dev subdomain in order to proceed.')
}

function resolveBinding(account, binding) {
  const { type, name } = binding
  if (type === 'inherit') {
    const earlier = account.worker?.live.bindings.find((each) => each.name === name)
    return earlier ?? refuse(400, 10057, `inherit binding '${name}' is invalid: the previous version lacks it`)
  }
  if (type === 'd1') databaseOf(account, binding.id)
  if (type === 'r2_bucket') bucketOf(account, binding.bucket_name)
  if (type === 'kv_namespace' && !account.namespaces.some(({ id }) => id === binding.namespace_id)) {
    refuse(400, 10041, `KV namespace '${binding.namespace_id}' not found.`)
  }
  return binding
}

async function versionOf(account, form) {
  const metadata = JSON.parse(form.get('metadata'))
  const files = [...form.values()].filter(({ type }) => /javascript\+module|text\/plain|wasm/.test(type))
  const modules = await Promise.all(
    files.map(async (file) => ({
      type: file.name === metadata.main_module ? 'ESModule' : /wasm/.test(file.type) ? 'CompiledWasm' : 'Text',
      path: `/${file.name.replace(/^\.\//, '')}`,
      contents: /wasm/.test(file.type) ? await file.bytes() : await file.text(),
    })),
  )
  const given = metadata.bindings.map((binding) => resolveBinding(account, binding))
  const kept = (account.worker?.live.bindings ?? []).filter(
    ({ type, name }) =>
      ['secret_text', ...(metadata.keep_bindings ?? [])].includes(type) && !given.some((each) => each.name === name),
  )
  return { id: crypto.randomUUID(), metadata, modules, bindings: [...given, ...kept] }
}

/** By method and path. Each gets the account, the path's open parts and the body. */
export const ROUTES = {
  'GET /workers/subdomain': (account) => ({ subdomain: subdomainOf(account, 10007) }),

  'GET /d1/database': ({ databases }) => databases,
  'GET /d1/database/*': (account, [id]) => databaseOf(account, id),
  'POST /d1/database': ({ databases }, _, { name, primary_location_hint }) => {
    if (databases.some((each) => each.name === name)) refuse(400, 7502, 'A database with that name already exists')
    databases.push({ name, uuid: crypto.randomUUID(), primary_location_hint })
    return databases.at(-1)
  },
  'POST /d1/database/*/query': async (account, [id], { sql }) => {
    const { uuid } = databaseOf(account, id)
    if (/--.*['";]/.test(sql)) refuse(400, 7500, 'incomplete input: SQLITE_ERROR')
    return [await account.runtime.query(uuid, sql).catch((error) => refuse(400, 7500, error.message))]
  },

  'GET /r2/buckets/*': (account, [name]) => bucketOf(account, name),
  'POST /r2/buckets': (account, _, { name }) => {
    if (bucketsOf(account).includes(name)) refuse(409, 10004, 'The bucket you tried to create already exists.')
    account.buckets.push(name)
    return { name }
  },

  'GET /storage/kv/namespaces': ({ namespaces }) => namespaces,
  'POST /storage/kv/namespaces': ({ namespaces }, _, { title }) => {
    if (namespaces.some((each) => each.title === title)) {
      refuse(400, 10014, 'a namespace with this account ID and title already exists')
    }
    namespaces.push({ title, id: crypto.randomUUID().replaceAll('-', '') })
    return namespaces.at(-1)
  },

  'GET /workers/services/*': (account, [name]) => ({
    default_environment: {
      environment: 'production',
      script: { tag: workerOf(account, name).name, tags: [], last_deployed_from: 'wrangler' },
    },
  }),
  'PUT /workers/scripts/*': async (account, [name], form) => {
    const live = await versionOf(account, form)
    account.worker = { name, versions: [], hosts: [], ...account.worker, live, settings: live.metadata }
    return { id: name, deployment_id: live.id }
  },
  'GET /workers/scripts/*/settings': (account, [name]) => ({
    bindings: workerOf(account, name).live.bindings.map(({ text, ...shown }) => shown),
  }),
  'PATCH /workers/scripts/*/script-settings': (account, [name], settings) =>
    Object.assign(workerOf(account, name), { settings }).settings,
  'GET /workers/scripts/*/secrets': (account, [name]) =>
    workerOf(account, name)
      .live.bindings.filter(({ type }) => type === 'secret_text')
      .map(({ text, ...shown }) => shown),
  'PATCH /workers/scripts/*/secrets-bulk': (account, [name], { secrets }) => {
    const worker = workerOf(account, name)
    const others = worker.live.bindings.filter((each) => !secrets[each.name])
    worker.live = { ...worker.live, bindings: [...others, ...Object.values(secrets)] }
    return {}
  },
  'POST /workers/scripts/*/versions': async (account, [name], form) => {
    const { versions } = workerOf(account, name)
    versions.push(await versionOf(account, form))
    return { id: versions.at(-1).id, resources: { script: { etag: 'etag' } } }
  },
  'GET /workers/scripts/*/deployments': (account, [name]) => ({
    deployments: [{ versions: [{ version_id: workerOf(account, name).live.id, percentage: 100 }] }],
  }),
  'POST /workers/scripts/*/deployments': (account, [name], { versions: [{ version_id }] }) => {
    const worker = workerOf(account, name)
    worker.live = worker.versions.find(({ id }) => id === version_id)
    return { id: crypto.randomUUID() }
  },

  'GET /workers/scripts/*/subdomain': (account, [name]) => ({
    enabled: workerOf(account, name).isOnSubdomain === true,
  }),
  'POST /workers/scripts/*/subdomain': (account, [name], { enabled }) => {
    if (enabled) subdomainOf(account, 10063)
    workerOf(account, name).isOnSubdomain = enabled
    return { enabled }
  },
  'PUT /workers/scripts/*/domains/records': (account, [name], { origins }) => {
    workerOf(account, name).hosts = origins.map(({ hostname }) => hostname)
    return []
  },
  'PUT /workers/scripts/*/schedules': (account, [name], schedules) => {
    workerOf(account, name).crons = schedules.map(({ cron }) => cron)
    return { schedules }
  },

  'GET /workflows/*': ({ workflows }, [name]) => workflows[name] ?? refuse(404, 10200, 'workflow.not_found'),
  'PUT /workflows/*': (account, [name], workflow) => {
    subdomainOf(account, 10063)
    workerOf(account, workflow.script_name)
    account.workflows[name] = workflow
    return workflow
  },
}
