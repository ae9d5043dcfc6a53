// An account's databases and its uploaded Worker, in workerd.
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { onTestFinished } from 'vitest'
import { scratchFolder } from '../server'

const EMPTY = { modules: true, script: 'export default { fetch() {} }' }

function workerOptions({ metadata, modules, bindings }) {
  const bound = (type, value) =>
    Object.fromEntries(bindings.filter((each) => each.type === type).map((each) => [each.name, value(each)]))
  return {
    compatibilityDate: metadata.compatibility_date,
    compatibilityFlags: metadata.compatibility_flags,
    modulesRoot: '/',
    modules,
    bindings: { ...bound('secret_text', ({ text }) => text), ...bound('plain_text', ({ text }) => text) },
    d1Databases: bound('d1', ({ id }) => id),
    kvNamespaces: bound('kv_namespace', ({ namespace_id }) => namespace_id),
    r2Buckets: bound('r2_bucket', ({ bucket_name }) => bucket_name),
    ratelimits: bound('ratelimit', ({ namespace_id, simple }) => ({ namespace_id, simple })),
    workflows: bound('workflow', (each) => ({ name: each.workflow_name, className: each.class_name })),
  }
}

export function newRuntime() {
  let [miniflare, running] = []
  const resourcePersistencePath = scratchFolder('tagbook-account-')
  onTestFinished(() => miniflare?.dispose())

  /** Starts workerd again where it has run anything else so far. The data stays. */
  async function run(what, options) {
    if (running === what) return miniflare
    await miniflare?.dispose()
    const shared = { name: 'worker', resourcePersistencePath, cf: false, handleStructuredLogs() {} }
    miniflare = new Miniflare(convertV4MiniflareOptions({ ...shared, ...options }))
    running = what
    return miniflare
  }

  return {
    /** Several statements are one transaction, and give the rows of the last. */
    async query(uuid, sql) {
      const db = await (await run(uuid, { ...EMPTY, d1Databases: { DB: uuid } })).getD1Database('DB')
      return db.prepare(sql).all()
    },
    async fetch(version, url, init) {
      return (await run(version, workerOptions(version))).dispatchFetch(url, init)
    },
  }
}
