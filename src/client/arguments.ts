// Hono's client leaves out or rewrites what it cannot send, and a filter without one of its parts selects more.
// So a call whose arguments would not arrive as they were given is refused here.
import { refusal } from './errors.ts'

const PARTS = ['param', 'query', 'json', 'form', 'header', 'cookie']

export type Arguments = { param?: Record<string, unknown>; query?: object; json?: unknown; form?: unknown }

/** `method` is Hono's name for it, such as `$get`. */
export function checkArguments(method: string, args: unknown): Arguments | undefined {
  if (args === undefined || args === null) return undefined
  requireRecord('', args)
  for (const [name, value] of Object.entries(args).filter(([, each]) => each !== undefined)) {
    if (!PARTS.includes(name)) throw refusal(name, 'Expected this inside param, query or json')
    if (method === '$get' && (name === 'json' || name === 'form')) throw refusal(name, 'A GET has no body. Use query')
    if (name === 'query') checkQuery(value)
    if (name === 'json') checkJson('json', value, [])
  }
  return args
}

function checkQuery(query: unknown): void {
  requireRecord('query', query)
  for (const [name, value] of Object.entries(query).filter(([, each]) => each !== undefined)) {
    const values = Array.isArray(value) ? Array.from(value) : [value]
    if (values.length === 0)
      throw refusal(`query.${name}`, 'Expected at least one value. For no condition, leave it out')
    if (!values.every(isScalar)) throw refusal(`query.${name}`, 'Expected text, a number, a boolean, or a list of them')
  }
}

function checkJson(path: string, given: unknown, outer: unknown[]): void {
  const hasOwnForm = typeof Object(given).toJSON === 'function'
  const value = hasOwnForm ? Object(given).toJSON() : given
  // An invalid date turns into null, which would clear a field.
  if (isScalar(value) || given === null) return
  if (outer.includes(given)) throw refusal(path, 'It contains itself')
  if (!Array.isArray(value)) requireRecord(path, value, 'Expected a value that JSON can hold')
  const entries = Array.isArray(value)
    ? [...value.entries()]
    : Object.entries(value).filter(([, each]) => each !== undefined)
  for (const [key, each] of entries) if (!isScalar(each)) checkJson(`${path}.${key}`, each, [...outer, given])
}

function isScalar(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)
}

/** Only an object's own fields are sent, so a Map, URLSearchParams or a promise would arrive as `{}`. */
function requireRecord(path: string, value: unknown, message = 'Expected a plain object'): asserts value is object {
  if (Object.prototype.toString.call(value) !== '[object Object]') throw refusal(path, message)
  for (
    let from = Object.getPrototypeOf(value);
    from && Object.getPrototypeOf(from);
    from = Object.getPrototypeOf(from)
  ) {
    const inherited = Object.values(Object.getOwnPropertyDescriptors(from))
    if (inherited.some((field) => typeof field.value !== 'function'))
      throw refusal(path, 'Its inherited fields would not be sent')
  }
}
