// From a form to the input of a service. A field's name is its path and how to read it, as in `tally.tags:lines`.
import { isObject, parseJson } from '../platform/text/json'

const last = (values: string[]): string => values.at(-1) ?? ''

const READERS = {
  text: last,
  optional: (values: string[]) => last(values).trim() || undefined,
  nullable: (values: string[]) => last(values) || null,
  number: (values: string[]) =>
    last(values).trim() === '' ? null : Number.isFinite(Number(last(values))) ? Number(last(values)) : last(values),
  // A field of this kind holds minutes in UTC.
  time: (values: string[]) => (last(values) ? `${last(values).slice(0, 16)}:00Z` : undefined),
  boolean: (values: string[]) => values.includes('true'),
  json: (values: string[]) => (last(values) === '' ? null : (parseJson(last(values)) ?? last(values))),
  list: (values: string[]) => values.filter(Boolean),
  jsons: (values: string[]) => values.filter(Boolean).map(parseJson),
  lines: (values: string[]) =>
    last(values)
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean),
} satisfies Record<string, (values: string[]) => unknown>

export type Reading = keyof typeof READERS

/** With a field of this prefix that holds what the form was drawn with, one that is unchanged is left out. */
export const DRAWN = 'drawn '

const unixLines = (value: unknown): string => String(value).replace(/\r\n?/g, '\n')

export function fingerprint(values: unknown[]): string {
  return JSON.stringify(values.map(unixLines).filter(Boolean).sort())
}

export function inputOf(form: FormData): Record<string, unknown> {
  return readChanged(form, (name) => form.getAll(name))
}

/** What the fields that were changed had been drawn with. */
export function drawnInputOf(form: FormData): Record<string, unknown> {
  return readChanged(form, (name) => form.has(DRAWN + name) && [parseJson(String(form.get(DRAWN + name)))].flat())
}

function readChanged(form: FormData, valuesOf: (name: string) => unknown[] | false): Record<string, unknown> {
  const input = Object.create(null)
  for (const name of new Set(form.keys())) {
    const [, path, reading = ''] = /^(.+):(\w+)$/s.exec(name) ?? []
    const [, read] = Object.entries(READERS).find(([each]) => each === reading) ?? []
    const values = valuesOf(name)
    if (!path || !read || !values || name.startsWith(DRAWN)) continue
    if (form.get(DRAWN + name) === fingerprint(form.getAll(name))) continue
    const value = read(values.map(unixLines))
    if (value !== undefined) put(input, path, value)
  }
  return input
}

/** A path has at most two parts, so the second can be any key. */
function put(input: Record<string, unknown>, path: string, value: unknown): void {
  const [, first = '', second] = /^([^.]*)(?:\.(.*))?$/s.exec(path) ?? []
  const inner = isObject(input[first]) ? input[first] : {}
  input[first] = second === undefined ? value : { ...inner, [second]: value }
}
