// The routes that only the benchmark's copy of the Worker has. Every other request passes straight through.

type Database = {
  prepare: (sql: string) => unknown
  batch: (statements: unknown[]) => Promise<{ results: unknown[]; meta: { rows_written: number } }[]>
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
  return {
    ...worker,
    async fetch(request, env, context) {
      const route = /\/bench\/([\w-]+)$/.exec(request.url)?.[1]
      if (route === 'cron') return fireCron(worker, env)
      if (route === 'unpacked') {
        const [found] = await env.DB.batch([env.DB.prepare('SELECT 1 FROM books WHERE needs_packing')])
        return Response.json(found?.results.length)
      }
      const own = isKvEmpty ? { ...env, CACHE: emptied(env.CACHE) } : env
      isKvEmpty = route === 'forget-kv-too'
      if (!route) return worker.fetch(request, own, context)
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

/** Answers with the number of rows written to `DB`, which the log does not have for a cron run. */
async function fireCron(worker: Worker, env: Env): Promise<Response> {
  let written = 0
  const DB: Database = {
    prepare: (sql) => env.DB.prepare(sql),
    async batch(statements) {
      const results = await env.DB.batch(statements)
      for (const { meta } of results) written += meta.rows_written
      return results
    },
  }
  const pending: Promise<unknown>[] = []
  const controller = { cron: '* * * * *', scheduledTime: Date.now() }
  await worker.scheduled(controller, { ...env, DB }, { waitUntil: (work) => pending.push(work) })
  while (pending.length > 0) await pending.shift()
  return Response.json(written)
}
