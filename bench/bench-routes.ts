// Two routes that only the benchmark's copy of the Worker has. Every other request passes straight through.

type Database = {
  prepare: (sql: string) => unknown
  batch: (statements: unknown[]) => Promise<{ meta: { rows_written: number } }[]>
}

type Env = { DB: Database }

type Context = { waitUntil: (work: Promise<unknown>) => void }

type Worker = {
  fetch: (request: Request, env: Env, context: Context) => Response | Promise<Response>
  scheduled: (controller: { cron: string; scheduledTime: number }, env: Env, context: Context) => Promise<void>
}

export function withBenchRoutes(worker: Worker, forgetHeld: () => void): Worker {
  return {
    ...worker,
    fetch(request, env, context) {
      if (request.url.endsWith('/bench/cron')) return fireCron(worker, env)
      if (!request.url.endsWith('/bench/forget')) return worker.fetch(request, env, context)
      forgetHeld()
      return new Response(null, { status: 204 })
    },
  }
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
