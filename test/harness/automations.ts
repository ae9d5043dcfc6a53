import { env } from 'cloudflare:workers'
import { expect } from 'vitest'
import { runCron } from './client'
import { setClock } from './clock'

export const DAY = 24 * 3600_000

export const all = (...conditions) => ({ match: 'all', conditions })
export const is = (field, value, operator = 'eq') => ({ field, operator, value })
export const has = (tag) => is('tag', tag.id, 'has')

export const addTag = (tag, more) => ({ type: 'add_tag', tag_id: tag.id, ...more })
export const removeTag = (tag) => ({ type: 'remove_tag', tag_id: tag.id })
export const send = (subject, more) => ({ type: 'send', subject, body: 'Hi {{first_name | there}}', ...more })
export const wait = (days, more) => ({ type: 'wait', days, ...more })
export const tagAdded = (tag) => ({ type: 'tag_added', tag_id: tag.id })

/** One that is switched on, with shorthands for its routes. */
export async function automation(ws, trigger, steps, more = {}) {
  const created = await ws.create('/api/automations', {
    name: 'Rule',
    trigger: typeof trigger === 'string' ? { type: trigger } : trigger,
    steps,
    is_enabled: true,
    ...more,
  })
  const path = `/api/automations/${created.id}`
  const sound = (status) => (answer) => {
    expect(answer.status, answer.body.message).toBe(status)
    return answer.body
  }
  return {
    ...created,
    path,
    read: () => ws.get(path).then(sound(200)),
    edit: (update) => ws.patch(path, update).then(sound(200)),
    enrol: (order = { all: true }) => ws.post(`${path}/enrol`, order).then(sound(202)),
    dryRun: (order) => ws.post(`${path}/dry-run`, order).then(sound(200)),
    enrolments: (query) => ws.all(`${path}/enrolments`, query),
    count: async () => (await ws.get(`${path}/enrolments`, { limit: 1 })).body.total,
  }
}

/** The sandbox's mail, oldest first, as the part before the @ and the subject. */
export async function mailOf(ws) {
  const messages = await ws.all('/api/sandbox/messages')
  return messages.map(({ to, subject }) => `${to.split('@')[0]}: ${subject}`).reverse()
}

/** Moves real time on, and fires the cron trigger. */
export async function later(milliseconds, bindings = {}) {
  setClock(Date.now() + milliseconds)
  await runCron({ JOBS: undefined, ...bindings })
}

/** The real D1, whose calls go through `around(the text of their statements, call)`. */
export function watchedD1(around, db = env.DB) {
  const texts = []
  return {
    prepare: (text) => texts.push(text) && db.prepare(text),
    batch: (statements) => around(texts.splice(0).join('\n'), () => db.batch(statements)),
    withSession: (constraint) => watchedD1(around, db.withSession(constraint)),
    getBookmark: () => db.getBookmark(),
  }
}
