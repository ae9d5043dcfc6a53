// The real bindings, held to the limits that Cloudflare enforces and workerd does not.

const MAX_CALLS = 1000
const MAX_VALUE_BYTES = 2_000_000

function checkSize(value) {
  if (typeof value !== 'string' || value.length * 3 <= MAX_VALUE_BYTES) return
  if (new TextEncoder().encode(value).length > MAX_VALUE_BYTES) throw new Error('string or blob too big: SQLITE_TOOBIG')
}

/** The bindings as one invocation sees them: its calls to all databases count together. */
export function limited(bindings) {
  const used = { calls: 0 }
  const databases = Object.entries(bindings).filter(([name, db]) => /^DB(_|$)/.test(name) && db)
  return {
    ...bindings,
    ...Object.fromEntries(databases.map(([name, db]) => [name, limitedD1(db, used)])),
    CACHE: counted(limitedKv(bindings.CACHE)),
    FILES: bindings.FILES && counted(bindings.FILES),
  }
}

function counted(binding) {
  let calls = 0
  const call =
    (name) =>
    (...args) =>
      ++calls > MAX_CALLS ? Promise.reject(new Error('Too many subrequests.')) : binding[name](...args)
  return new Proxy({}, { get: (_, name) => call(name) })
}

function limitedD1(db, used) {
  return {
    prepare: (sql) => ({
      bind(...values) {
        values.forEach(checkSize)
        return db.prepare(sql).bind(...values)
      },
    }),
    async batch(statements) {
      if (++used.calls > MAX_CALLS) throw new Error('Too many API requests by single worker invocation.')
      const results = await db.batch(statements)
      for (const row of results.flatMap((result) => result.results)) Object.values(row).forEach(checkSize)
      return results
    },
    withSession: (start) => limitedD1(db.withSession(start), used),
    getBookmark: () => db.getBookmark(),
  }
}

const lastWrites = new Map()

function limitedKv(kv) {
  return {
    get: (...args) => kv.get(...args),
    async put(key, ...args) {
      if (Date.now() - lastWrites.get(key) < 1000) throw new Error('KV PUT failed: 429 Too Many Requests')
      lastWrites.set(key, Date.now())
      return kv.put(key, ...args)
    },
  }
}
