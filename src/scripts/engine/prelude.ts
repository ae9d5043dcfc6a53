// Runs inside QuickJS, ahead of the script: it builds `ctx`, and gives the host its few functions. Only JSON text
// passes between the two. Calls wait their turn in here, so that they count towards the script's memory. A script can
// tamper with all this through the prototypes, so the host trusts none of it.
import { MAX_PAGE_SIZE } from '../../platform/limits'

export const PRELUDE = `(write, isDryRun, main) => {
  const { stringify, parse } = JSON
  const waiting = []
  let outcome

  // JSON would turn these into null, which clears a field.
  function valid(key, value) {
    if (typeof value === 'number' && !isFinite(value)) throw new TypeError(key + ' is ' + value)
    if (value === null && this[key] instanceof Date) throw new TypeError(key + ' is an invalid date')
    return value
  }
  // JSON would drop a part that is undefined, and the filter would then match more.
  const whole = (filter) => {
    for (const key in filter) if (filter[key] === undefined) throw new TypeError("The filter's " + key + ' is undefined')
    return filter
  }
  const call = (name, input) => {
    const error = new Error()
    return new Promise((resolve, reject) => {
      waiting.push({ request: stringify({ name, input }, valid), resolve, reject, error })
    })
  }
  const show = (value) =>
    typeof value !== 'object' || value instanceof Error
      ? String(value)
      : stringify(value instanceof Map || value instanceof Set ? [...value] : value)
  const log = (...values) => void write(stringify(values.map(show).join(' ')))

  async function* each(filter) {
    let cursor = null
    do {
      const page = await call('contacts.find', { filter: whole(filter), page: { limit: ${MAX_PAGE_SIZE}, cursor }, total: false })
      for (const contact of page.data) yield contact
      cursor = page.nextCursor
    } while (cursor)
  }

  const ctx = {
    isDryRun,
    log,
    contacts: {
      each,
      find: (filter, page) => call('contacts.find', { filter: whole(filter), page }),
      count: (filter) => call('contacts.count', { filter: whole(filter) }),
      get: (id) => call('contacts.get', { id }),
      create: (fields) => call('contacts.create', { fields }),
      update: (id, fields) => call('contacts.update', { id, fields }),
    },
    tags: {
      list: () => call('tags.list', {}),
      get: (name) => call('tags.get', { name }),
      add: (contactIds, name) => call('tags.add', { contactIds, name }),
      remove: (contactIds, name) => call('tags.remove', { contactIds, name }),
    },
    segments: {
      get: (nameOrId) => call('segments.get', { nameOrId }),
      async *members(nameOrId) {
        yield* each({ segment_id: (await call('segments.get', { nameOrId })).id })
      },
    },
    interactions: { create: (contactId, interaction) => call('interactions.create', { contactId, interaction }) },
    mail: { send: (contactId, message) => call('mail.send', { contactId, message }) },
  }
  globalThis.console = { log, info: log, warn: log, error: log }

  main(ctx).then(
    () => { outcome = { hasEnded: true } },
    (error) => {
      outcome = { thrown: 'The script threw something that cannot be shown' }
      outcome = { thrown: show(error), stack: String(error?.stack) }
    },
  )

  return {
    state: () => stringify({ ...outcome, isWaiting: waiting.length > 0 }),
    request: () => waiting[0].request,
    reserve: (length) => void new ArrayBuffer(Number(length)),
    answer(json) {
      const [{ resolve, reject, error }, { value, refusal }] = [waiting.shift(), parse(json)]
      if (refusal) reject(Object.assign(error, refusal))
      else resolve(value)
    },
  }
}`
