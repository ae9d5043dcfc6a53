import { checkArguments } from './arguments.ts'
import { errorOf } from './errors.ts'

type Answer = Pick<Response, 'ok' | 'status' | 'headers' | 'text'>

/** The body of a route's successful answer. */
export type Success<R> = R extends { ok: true; status: 204 }
  ? undefined
  : R extends { ok: true; json(): Promise<infer Body> }
    ? Body
    : never

/** The body of a successful answer. Any other is thrown as a `TagbookError`. */
export async function unwrap<R extends Answer>(request: R | Promise<R>): Promise<Success<R>> {
  const response = await request
  if (!response.ok) throw await errorOf(response)
  const text = await response.text()
  const isJson = response.headers.get('Content-Type')?.startsWith('application/json')
  return isJson ? JSON.parse(text) : ((text || undefined) as Success<R>)
}

type List<Args, R> = { $get(args: Args): Promise<R> }

type Item<R> = Success<R> extends { data: (infer Each)[] } ? Each : never

/** Every item of a list, fetched a page at a time. Totals are skipped. */
export async function* paginate<Args extends { query: { cursor?: string | undefined } }, R extends Answer>(
  list: List<Args, R>,
  args?: NoInfer<Partial<Args>>,
): AsyncGenerator<Item<R>> {
  // Before they are copied, which would drop what is wrong with them.
  checkArguments('$get', args)
  for (let cursor = args?.query?.cursor; ; ) {
    // The compiler cannot follow a spread of generic types.
    const request = { ...args, query: { limit: '500', total: 'false', ...args?.query, cursor } } as unknown as Args
    const page = (await unwrap(list.$get(request))) as { data: Item<R>[]; nextCursor: string | null }
    yield* page.data
    if (page.nextCursor === null) return
    cursor = page.nextCursor
  }
}
