// The routes that only the benchmark's copy of the Worker has. Every other request passes straight through.

type Database = {
  prepare: (sql: string) => unknown
  batch: (statements: unknown[]) => Promise<{ results: unknown[]; meta: { rows_written: number; rows_read: number } }[]>
  withSession?: (constraint: string) => Database
  getBookmark?: () => unknown
}

type Kv = { get: (key: string) => Promise<unknown>; put: (key: string, ...rest: unknown[]) => Promise<void> }

type Env = { DB: Database; CACHE: Kv }

type Context = { waitUntil: (work: Promise<unknown>) => void }

type Worker = {
  fetch: (request: Request, env: Env, context: Context) => Response | Promise<Response>
  scheduled: (controller: { cron: string; scheduledTime: number }, env: Env, context: Context) => Promise<void>
}

export function withBenchRoutes(worker: Worker, forgetHeld: () => void): Worker {
  let isKvEmpty = false
  // Once it has been asked for, it counts what requests write, also after their answers.
  let meter: Rows | undefined
  return {
    ...worker,
    async fetch(request, env, context) {
      const route = /\/bench\/([\w-]+)$/.exec(request.url)?.[1]
      if (route === 'cron' || route === 'cron-reads')
        return Response.json((await fireCron(worker, env))[route === 'cron' ? 'written' : 'read'])
      if (route === 'rows-written') {
        const answer = Response.json(meter?.written ?? 0)
        meter = { read: 0, written: 0 }
        return answer
      }
      if (route === 'unpacked') {
        const [found] = await env.DB.batch([env.DB.prepare('SELECT 1 FROM books WHERE needs_packing')])
        return Response.json(found?.results.length)
      }
      const own = isKvEmpty ? { ...env, CACHE: emptied(env.CACHE) } : env
      isKvEmpty = route === 'forget-kv-too'
      if (!route) return worker.fetch(request, meter ? { ...own, DB: metered(own.DB, meter) } : own, context)
      forgetHeld()
      return new Response(null, { status: 204 })
    },
  }
}

/** The real KV, under keys that no one has used. */
function emptied(kv: Kv): Kv {
  const prefix = crypto.randomUUID()
  return { get: (key) => kv.get(prefix + key), put: (key, ...rest) => kv.put(prefix + key, ...rest) }
}

type Rows = { read: number; written: number }

function metered(db: Database, rows: Rows): Database {
  return {
    prepare: (sql) => db.prepare(sql),
    withSession: (constraint) => metered(db.withSession?.(constraint) ?? db, rows),
    getBookmark: () => db.getBookmark?.(),
    async batch(statements) {
      const results = await db.batch(statements)
      for (const { meta } of results)
        Object.assign(rows, { read: rows.read + meta.rows_read, written: rows.written + meta.rows_written })
      return results
    },
  }
}

/** Gives the rows of `DB`, which the log does not have for a cron run. */
async function fireCron(worker: Worker, env: Env): Promise<Rows> {
  const rows = { read: 0, written: 0 }
  const DB = metered(env.DB, rows)
  const pending: Promise<unknown>[] = []
  const controller = { cron: '* * * * *', scheduledTime: Date.now() }
  await worker.scheduled(controller, { ...env, DB }, { waitUntil: (work) => pending.push(work) })
  while (pending.length > 0) await pending.shift()
  return rows
}
