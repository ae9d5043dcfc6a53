export type FetchOptions = {
  /** How often to try again after a network error, 408, 429 or a 5xx. By default 4. */
  retries?: number
  /** The longest pause before a retry. An answer whose `Retry-After` asks for more is returned. By default a minute. */
  maxWaitMs?: number
  /** `false` sends every read to the primary, which also has other callers' latest writes. */
  replicas?: boolean
  fetch?: (input: Request | URL | string, init?: RequestInit) => Response | Promise<Response>
}

const MOST_CONTINUATIONS = 200
const FIRST_WAIT_MS = 250
const BOOKMARK = 'X-D1-Bookmark'

/** A `fetch` that tries again, gives each write an idempotency key to make that safe, and carries the bookmark. */
export function resilientFetch(
  options: FetchOptions,
): (input: Request | URL | string, init?: RequestInit) => Promise<Response> {
  const { retries = 4, maxWaitMs = 60_000, replicas = true, fetch: send = fetch } = options
  let bookmark: string | null = null
  return async (input, init = {}) => {
    const headers = new Headers(init.headers)
    const isRead = (init.method ?? 'GET').toUpperCase() === 'GET'
    if (!isRead && !headers.has('Idempotency-Key')) headers.set('Idempotency-Key', randomKey())
    if (isRead && replicas && bookmark) headers.set(BOOKMARK, bookmark)
    const allowed = isStream(init.body) ? 0 : retries

    for (let [failures, continued] = [0, 0]; ; failures++) {
      let wait = Math.min(FIRST_WAIT_MS * 2 ** failures * (0.5 + Math.random() / 2), maxWaitMs)
      try {
        const response = await buffered(await send(input, { ...init, headers }))
        // Where a write's answer has no bookmark, only the primary is sure to have that write.
        bookmark = isRead || response.headers.has(BOOKMARK) ? later(bookmark, response.headers.get(BOOKMARK)) : null
        if (!mayPass(response.status) || allowed === 0) return response
        // A large change takes several requests, and one that has made progress is no failure.
        if ((await isUnfinished(response)) && ++continued <= MOST_CONTINUATIONS) [failures, wait] = [-1, 0]
        else wait = Math.max(wait, Number(response.headers.get('Retry-After')) * 1000 || 0)
        if (failures >= allowed || wait > maxWaitMs) return response
        await response.body?.cancel()
      } catch (error) {
        if (failures >= allowed || init.signal?.aborted) throw error
      }
      await pause(wait, init.signal)
    }
  }
}

/**
 * A 500 may have come after the write, but the key makes its repeat safe. The routes that ignore the key either
 * change nothing or know a repeat by its content.
 */
function mayPass(status: number): boolean {
  return status === 408 || status === 429 || (status >= 500 && status !== 501)
}

/** A stream can be sent only once. Node's `fetch` also takes its own streams, and generators. */
function isStream(body: unknown): boolean {
  return body instanceof ReadableStream || Symbol.asyncIterator in Object(body)
}

/** Reads JSON to its end, so that a connection which breaks halfway is tried again too. A file stays a stream. */
async function buffered(response: Response): Promise<Response> {
  const isJson = response.headers.get('Content-Type')?.startsWith('application/json')
  return isJson ? new Response(await response.arrayBuffer(), response) : response
}

async function isUnfinished(response: Response): Promise<boolean> {
  return response.status === 503 && (await response.clone().text()).includes('"unfinished":true')
}

/** Answers can arrive out of order. A bookmark is a workspace, an epoch, and text that sorts by time. */
function later(kept: string | null, given: string | null): string | null {
  if (!kept || !given) return given ?? kept
  const [[book, epoch, mark = ''], [keptBook, keptEpoch, keptMark = '']] = [given.split('.'), kept.split('.')]
  const isEarlier = epoch === keptEpoch ? mark < keptMark : Number(epoch) < Number(keptEpoch)
  return book === keptBook && isEarlier ? kept : given
}

/** Not `randomUUID`, which a page on plain HTTP lacks. */
function randomKey(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (word) => word.toString(36)).join('-')
}

function pause(ms: number, signal: AbortSignal | null | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted()
    const abort = (): void => {
      clearTimeout(timer)
      reject(signal?.reason)
    }
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', abort)
      resolve()
    }, ms)
    signal?.addEventListener('abort', abort, { once: true })
  })
}
