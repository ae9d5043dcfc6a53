// What a release is given to store, and what it is then asked. All names and secrets are made up.
import { createHmac } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { serveOnLoopback } from '../harness/loopback.ts'
import { ask } from './answers.ts'

export const SECRETS = {
  'admin-token': 'made-up-admin-token-for-tests-only',
  'secret-key': 'made-up-secret-key-for-tests-only!',
}

const TALLY_SECRET = 'made-up-tally-secret'
const IMPORTED_ROWS = 40

export const bearer = (key) => ({ Authorization: `Bearer ${key}` })

export const OPERATOR = bearer(SECRETS['admin-token'])

/** Calls that must succeed, and give their body. */
export function caller(url, as) {
  const send = (method) => async (path, body) => {
    const answer = await ask(url, { as, method, path: `/api${path}`, body })
    if (answer.status >= 300) throw new Error(`${method} ${path}: ${JSON.stringify(answer)}`)
    return answer.body
  }
  const get = send('GET')
  return {
    get,
    post: send('POST'),
    put: send('PUT'),
    delete: send('DELETE'),
    patch: send('PATCH'),
    upload: async (body) => (await fetch(`${url}/api/imports`, { method: 'POST', headers: as, body })).json(),
    async until(path, isThere = ({ status }) => !['processing', 'scheduled', 'sending'].includes(status)) {
      for (; ; await sleep(10)) {
        const body = await get(path)
        if (isThere(body)) return body
      }
    },
  }
}

/** A signed form submission, which only a server that can read the stored secret takes. */
export function submission(workspaceId) {
  const field = { key: 'q1', label: 'Email', type: 'INPUT_EMAIL', value: 'form@example.com' }
  const body = { eventType: 'FORM_RESPONSE', data: { submissionId: 's1', formName: 'Join us', fields: [field] } }
  const signature = createHmac('sha256', TALLY_SECRET).update(JSON.stringify(body)).digest('base64')
  return { as: { 'Tally-Signature': signature }, method: 'POST', path: `/api/intake/tally/${workspaceId}`, body }
}

/** Fills a workspace. Gives the questions about it, and what is left for a later release to do. */
export async function fill(url, key) {
  const as = bearer(key)
  const api = caller(url, as)
  const field = await api.post('/fields', { key: 'score', type: 'number' })
  await api.post('/fields', { key: 'joined', type: 'date' })
  const names = ['Ana', 'Bo', 'Zoë', '小明', 'Eve', 'Fay', 'Gus']
  const contacts = names.map((first_name, n) => ({
    email: `c${n}@example.com`,
    first_name,
    phone: `+44 20 7946 000${n}`,
    notes: n === 2 ? 'Two "lines",\n😀' : null,
    is_unsubscribed: n === 3,
    custom_fields: { score: n, joined: `2020-01-0${n + 1}` },
    tags: [n < 4 ? 'vip' : 'lead', ...(n % 2 ? ['old'] : [])],
  }))
  await api.post('/contacts/bulk', { contacts })
  const [ana, bo, , , eve, , gus] = (await api.get('/contacts')).data
  const [lead, old, vip] = (await api.get('/tags')).data
  await api.post(`/tags/${lead.id}/merge`, { source_ids: [old.id] })
  await api.post('/contacts/bulk-delete', { ids: [gus.id] })
  await api.post(`/contacts/${bo.id}/stage`, { stage: 'Active', reason: 'Came' })
  await api.post('/interactions', { contact_id: ana.id, type: 'call', summary: 'Asked about the garden' })
  const filter = { match: 'all', conditions: [{ field: 'score', operator: 'gt', value: 1 }] }
  const segment = await api.post('/segments', { name: 'Keen', filter })
  await api.put('/settings', { tally: { signing_secret: TALLY_SECRET }, notices: { weekly_digest: true } })
  await ask(url, submission(ana.workspace_id))

  const receiver = await serveOnLoopback((_, response) => response.end())
  const webhook = await api.post('/webhooks', { url: receiver, event_types: ['tag.updated'] })
  await api.patch(`/tags/${vip.id}`, { color: 'red' })
  await api.until(`/webhooks/${webhook.id}/deliveries`, ({ data }) => data[0]?.response_status === 200)
  await api.patch(`/webhooks/${webhook.id}`, { is_enabled: false })

  await api.post('/contacts/bulk-consent', { all: true, category: 'events', status: 'subscribed' })
  await api.patch(`/contacts/${eve.id}/consent`, { categories: { events: 'unsubscribed' } })
  const template = await api.post('/templates', { name: 'Monthly', subject: 'News', body: 'Hi {{first_name | you}}' })
  const draft = (name) =>
    api.post('/campaigns', { name, template_id: template.id, category: 'events', audience: [{ tag_ids: [vip.id] }] })
  const [sent, scheduled] = [await draft('Sent'), await draft('Scheduled')]
  await api.post(`/campaigns/${sent.id}/send`)
  await api.until(`/campaigns/${sent.id}`)
  const send_at = new Date(Date.now() + 2 * 24 * 3600_000).toISOString()
  await api.post(`/campaigns/${scheduled.id}/send`, { send_at })
  const [message] = (await api.get(`/sandbox/messages?to=${ana.email}`)).data
  const [link] = /\/unsubscribe\/[\w/.~-]+/.exec((await api.get(`/sandbox/messages/${message.id}`)).text)

  const imported = await api.upload('email,Town\nnew@example.com,Lyon\nnot an address,Nice')
  await api.post(`/imports/${imported.id}/confirm`, {})
  await api.until(`/imports/${imported.id}`)
  const exported = await api.post('/exports', { filter: { segment_id: segment.id } })
  await api.until(`/exports/${exported.id}`)

  const viewer = bearer((await api.post('/keys', { name: 'Reports', role: 'viewer' })).key)
  await api.delete(`/keys/${(await api.post('/keys', { name: 'Former', role: 'viewer' })).id}`)
  await api.post('/members', { email: 'member@example.org', role: 'member' })
  const session = { Cookie: await signIn(url, 'member@example.org'), 'X-Workspace-Id': ana.workspace_id }
  const once = { as: { ...as, 'Idempotency-Key': 'once' }, method: 'POST', path: '/api/contacts' }
  const repeat = { ...once, body: { email: 'once@example.com' } }
  await ask(url, repeat)
  const { feed_cursor } = await api.get('/events?sort=created_at&limit=3')

  const paged = ['/contacts?', '/contacts?sort=-email&', '/contacts?sort=score&', '/tags?', '/events?', '/campaigns?']
  const secondPage = async (list) => `${list}limit=1&cursor=${(await api.get(`${list}limit=1`)).nextCursor}`
  const lists = 'contacts tags fields stages segments settings webhooks categories templates campaigns imports exports'
  const paths = [
    ...`${lists} events keys members sandbox/status sandbox/messages`.split(' ').map((list) => `/${list}`),
    ...paged.map((list) => `${list}limit=1`),
    ...(await Promise.all(paged.map(secondPage))),
    `/events?sort=created_at&cursor=${feed_cursor}`,
    ...['search=zoe', 'search=小明', 'search=0002', 'untagged=true', 'is_unsubscribed=true', 'stage=Active']
      .concat(`segment_id=${segment.id}`, `tag_ids=${old.id}`, `all_tag_ids=${vip.id}&not_tag_ids=${lead.id}`)
      .map((query) => `/contacts/count?${query}`),
    ...['csv', 'ndjson', 'vcf'].map((format) => `/contacts/export?format=${format}`),
    ...[ana, bo, eve].flatMap(({ id }) => ['', '/consent', '/interactions'].map((part) => `/contacts/${id}${part}`)),
    ...['', '/preview', '/recipients'].map((part) => `/campaigns/${sent.id}${part}`),
    ...['', '/deliveries'].map((part) => `/webhooks/${webhook.id}${part}`),
    ...['', '/errors'].map((part) => `/imports/${imported.id}${part}`),
    ...['', '/download'].map((part) => `/exports/${exported.id}${part}`),
    ...['', '/sandbox'].map((part) => `${part}/messages/${message.id}`),
    `/contacts/${gus.id}`,
    `/tags/${vip.id}`,
    `/fields/${field.id}`,
    `/segments/${segment.id}`,
    `/templates/${template.id}`,
    '/stats?days=3&field=score',
    '/contacts?limit=0',
  ]
  const ofOperator = ['/workspaces', `/workspaces/${ana.workspace_id}`, '/databases', '/users']
  const questions = [
    { path: '/health' },
    { path: link },
    ...paths.map((path) => ({ as, path: `/api${path}` })),
    ...ofOperator.map((path) => ({ as: OPERATOR, path: `/api${path}` })),
    ...[viewer, session].flatMap((who) => ['tags', 'keys'].map((list) => ({ as: who, path: `/api/${list}` }))),
    { as, method: 'POST', path: '/api/segments/preview', body: { filter } },
    { as, method: 'POST', path: '/api/templates/preview', body: { template_id: template.id, contact_id: ana.id } },
    { as, method: 'POST', path: '/api/check', body: { mode: 'check' } },
    submission(ana.workspace_id),
    repeat,
    { ...once, body: { email: ana.email } },
  ]
  return {
    questions,
    link: { path: link, contactId: ana.id, category: 'events' },
    // Once the link has been used.
    campaign: { id: scheduled.id, send_at, recipients: ['c1@example.com', 'c2@example.com'] },
  }
}

async function signIn(url, email) {
  const link = await caller(url, OPERATOR).post('/sign-in-links', { email })
  const response = await fetch(link.url, { method: 'POST', headers: { Origin: url }, redirect: 'manual' })
  return /tagbook_session=[^;]+/.exec(response.headers.get('Set-Cookie'))[0]
}

/** A workspace whose import only updates, so that no count elsewhere depends on how far it has come. */
export async function prepareImport(url) {
  const { api_key: key } = await caller(url, OPERATOR).post('/workspaces', { name: 'Importing' })
  const emails = Array.from({ length: IMPORTED_ROWS }, (_, n) => `i${n}@example.com`)
  const api = caller(url, bearer(key))
  await api.post('/contacts/bulk', { contacts: emails.map((email) => ({ email })) })
  // Two such rows fill a chunk, and compress to almost nothing.
  const rows = emails.map((email) => `${email},Imported,${'x'.repeat(200_000)}`)
  const { id } = await api.upload(['email,company,padding', ...rows].join('\n'))
  return { key, id, rows: IMPORTED_ROWS, company: 'Imported' }
}
