// Asking a server what a release was asked, and comparing the answers.

/** `as` is the headers that say who asks. */
export async function ask(url, { as, method = 'GET', path, body }) {
  const response = await fetch(url + path, {
    method,
    headers: { Origin: url, ...(body && { 'Content-Type': 'application/json' }), ...as },
    body: JSON.stringify(body),
    redirect: 'manual',
  })
  const [type = ''] = response.headers.get('Content-Type')?.split(';') ?? []
  const text = await response.text()
  const parsers = {
    'application/json': JSON.parse,
    'application/x-ndjson': (lines) => JSON.parse(`[${lines.trim().split('\n')}]`),
    // A page is for people, and may be redrawn.
    'text/html': () => null,
  }
  return {
    status: response.status,
    type,
    replayed: response.headers.has('Idempotent-Replayed'),
    body: (parsers[type] ?? String)(text),
  }
}

/** Cursors, an error's wording and a database's size may change, but not their type. */
const OPAQUE = /\.(nextCursor|feed_cursor)$|^\.body(\.details\.\d+)?\.message$|^\/api\/databases.*\.bytes$/

const withoutLinks = (value) =>
  typeof value === 'string'
    ? value.replace(/127\.0\.0\.1:\d+/g, 'HOST').replace(/(?<=\/unsubscribe\/[\w-]+\/)[\w.~-]+/g, 'TOKEN')
    : value

const kindOf = (value) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value)

/** Where today's answer lacks or changes something of the recorded one. A new field is no difference. */
export function differences(path, recorded, today, at = '') {
  const differs = () => [`${path} ${at}: ${JSON.stringify(recorded)} is now ${JSON.stringify(today)}`]
  const kind = kindOf(recorded)
  if (kind !== kindOf(today) || (kind === 'array' && recorded.length !== today.length)) return differs()
  if (kind === 'array' || kind === 'object') {
    return Object.keys(recorded).flatMap((key) => differences(path, recorded[key], today[key], `${at}.${key}`))
  }
  const isOpaque = OPAQUE.test(at) || OPAQUE.test(path + at)
  return isOpaque || withoutLinks(recorded) === withoutLinks(today) ? [] : differs()
}
