// Keeps each call on the route that it names. Hono's client puts an id into the path as it is.
import { type Arguments, checkArguments } from './arguments.ts'
import { refusal } from './errors.ts'

/** The routes that a GET of `:id` would reach with these words for an id. A test compares this with the app. */
const NEIGHBOURS = ['api/contacts/count', 'api/contacts/facets', 'api/contacts/export', 'api/contacts/duplicates']

/** Wraps Hono's client, which has a property for every segment of a path, and at the end one such as `$get`. */
export function guarded<Client extends object>(client: Client, path: string[] = []): Client {
  return new Proxy(client, {
    get(target, key) {
      const next = Reflect.get(target, key)
      return typeof key === 'string' && next ? guarded(next, [...path, key]) : next
    },
    apply(target, self, [args, ...rest]) {
      const [route, method = ''] = [path.slice(0, -1), path.at(-1)]
      // Hono's client is a function at every depth.
      const call = (given: unknown): unknown => Reflect.apply(target as () => unknown, self, [given, ...rest])
      if (['toString', 'valueOf'].includes(method)) return call(args)
      const checked = (): unknown => call(withSafeIds(route, method, checkArguments(method, args)))
      return isLink(method) ? checked() : new Promise((resolve) => resolve(checked()))
    },
  })
}

const isLink = (method: string): boolean => method === '$url' || method === '$path'

function withSafeIds(route: string[], method: string, args: Arguments | undefined): Arguments | undefined {
  const stray = route.find((segment) => !/^:?\w[\w.-]*$/.test(segment))
  if (stray !== undefined) throw refusal('', `"${stray}" is not part of a route. Give an id in param`)
  // Without any ids, a link is the route's pattern.
  if (isLink(method) && args?.param === undefined) return args
  const param: Record<string, string> = {}
  for (const [at, segment] of route.entries()) {
    if (!segment.startsWith(':')) continue
    const name = segment.slice(1)
    const id = args?.param?.[name]
    // No escape helps with dots: a URL resolves %2e%2e too.
    const isSegment = typeof id === 'string' && !/^\.{0,2}$|\p{Surrogate}/u.test(id)
    if (!isSegment || NEIGHBOURS.includes([...route.slice(0, at), id].join('/'))) {
      throw refusal(`param.${name}`, 'Expected an id')
    }
    param[name] = encodeURIComponent(id)
  }
  return { ...args, param }
}
