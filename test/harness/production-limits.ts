// The real bindings, held to the limits that Cloudflare enforces and workerd does not.

const MAX_CALLS = 1000
const MAX_VALUE_BYTES = 2_000_000

function checkSize(value) {
  if (typeof value !== 'string' || value.length * 3 <= MAX_VALUE_BYTES) return
  if (new TextEncoder().encode(value).length > MAX_VALUE_BYTES) throw new Error('string or blob too big: SQLITE_TOOBIG')
}

/** D1 as one invocation sees it. */
export function limitedD1(db) {
  let calls = 0
  return {
    prepare: (sql) => ({
      bind(...values) {
        values.forEach(checkSize)
        return db.prepare(sql).bind(...values)
      },
    }),
    async batch(statements) {
      if (++calls > MAX_CALLS) throw new Error('Too many API requests by single worker invocation.')
      const results = await db.batch(statements)
      for (const row of results.flatMap((result) => result.results)) Object.values(row).forEach(checkSize)
      return results
    },
  }
}

const lastWrites = new Map()

export function limitedKv(kv) {
  return {
    get: (...args) => kv.get(...args),
    async put(key, ...args) {
      if (Date.now() - lastWrites.get(key) < 1000) throw new Error('KV PUT failed: 429 Too Many Requests')
      lastWrites.set(key, Date.now())
      return kv.put(key, ...args)
    },
  }
}
