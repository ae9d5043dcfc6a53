// A valid call of every operation, for the tests that walk them all.

import { inject } from 'vitest'
import { LOST_JOBS, newWorkspace, TWO_DATABASES } from '../harness/client'
import { deliverToTally, EMAIL_ANSWER, submission } from '../harness/intake'
import { draft, goLive, report, sendCampaign } from '../harness/mail'

const IN_TEN_DAYS = new Date(Date.now() + 10 * 24 * 3600_000).toISOString()

/** For each operation: who may call it, and valid calls made of a workspace's ids. */
export const CASES = {
  getHealth: ['public', {}],
  listWorkspaces: ['operator', {}],
  createWorkspace: ['operator', { body: { name: 'New' } }],
  getWorkspace: ['operator', { path: [':workspace'] }],
  updateWorkspace: ['operator', { path: [':workspace'], body: { name: 'New' } }],
  deleteWorkspace: ['operator', { path: [':workspace'] }],
  moveWorkspace: ['operator', { path: [':workspace'], body: { database: 'DB_1' }, bindings: TWO_DATABASES }],
  restoreWorkspace: ['operator', { file: ':backup', query: { workspace_id: ':copy' } }],
  listDatabases: ['operator', {}],
  examineDeployment: ['operator', {}],
  examineDatabase: ['operator', { path: ['DB'] }],
  downloadBackup: ['admin', {}],
  checkWorkspace: ['admin', { body: { mode: 'rebuild' } }],
  listKeys: ['admin', {}],
  createKey: ['admin', { body: { name: 'New', role: 'viewer' } }],
  revokeKey: ['admin', { path: [':key'] }],
  listMembers: ['admin', {}],
  inviteMember: ['admin', { body: { email: 'invited@example.org', role: 'viewer' } }],
  updateMember: ['admin', { path: [':member'], body: { role: 'member' } }],
  removeMember: ['admin', { path: [':member'] }],
  listUsers: ['operator', {}],
  updateUser: ['operator', { path: [':member'], body: { role: 'viewer' } }],
  createSignInLink: ['operator', { body: { email: 'linked@example.org', role: 'viewer' } }],
  // It takes rights in two workspaces, and has tests of its own.
  copyContact: ['apart'],
  listEvents: ['viewer', {}],
  listTags: ['viewer', {}],
  createTag: ['member', { body: { name: 'new' } }],
  getTag: ['viewer', { path: [':tag'] }],
  updateTag: ['member', { path: [':tag'], body: { name: 'new' } }],
  putTag: ['member', { path: [':tag'], body: { name: 'new' } }],
  deleteTag: ['member', { path: [':tag'] }],
  mergeTags: ['member', { path: [':tag'], body: { source_ids: [':spare'] } }],
  assignTag: ['member', { path: [':spare', ':contact'] }],
  unassignTag: ['member', { path: [':tag', ':contact'] }],
  addContactTags: ['member', { path: [':contact'], body: { tag_ids: [':spare'] } }],
  removeContactTag: ['member', { path: [':contact', ':tag'] }],
  listContacts: ['viewer', {}, { query: filter() }],
  countContacts: ['viewer', {}, { query: filter() }],
  createContact: ['member', { body: { email: 'new@example.com', tags: [{ id: ':tag', name: 'new' }] }, skips: ':tag' }],
  getContact: ['viewer', { path: [':contact'] }],
  updateContact: ['member', contactUpdate()],
  putContact: ['member', contactUpdate()],
  deleteContact: ['member', { path: [':contact'] }],
  eraseContact: ['member', { path: [':contact'] }],
  getPersonalData: ['member', { path: [':contact'] }],
  exportOptOuts: ['viewer', {}],
  importOptOuts: ['member', { file: 'email,reason\nsame@example.com,\ngone@example.com,bounced' }],
  upsertContacts: [
    'member',
    { body: { contacts: [{ id: ':contact', email: 'same@example.com', notes: 'new' }] }, skips: ':contact' },
  ],
  bulkTag: [
    'member',
    { body: { ids: [':contact'], add: [':spare'], remove: [':tag'] }, skips: ':contact' },
    { body: { filter: filter(), add: [':spare'] } },
    { body: { all: true, add: [':spare'] } },
  ],
  bulkStage: [
    'member',
    { body: { ids: [':contact'], stage: 'Active' }, skips: ':contact' },
    { body: { filter: filter(), stage: 'Active' } },
  ],
  moveContactToStage: ['member', { path: [':contact'], body: { stage: 'Active', reason: 'Came' } }],
  ...records('Field', 'viewer', 'admin', { key: 'new', type: 'text' }, { label: 'New' }),
  getStages: ['viewer', {}],
  replaceStages: ['admin', { body: { stages: ['Joined', 'New'] } }],
  ...records('Segment', 'viewer', 'member', { name: 'New', filter: rules(':spare') }, { filter: rules(':spare') }),
  previewSegment: ['viewer', { body: { filter: rules(':tag') } }],
  createInteraction: ['member', { body: { contact_id: ':contact', type: 'call' } }],
  listInteractions: ['viewer', { path: [':contact'] }],
  getStats: ['viewer', { query: { field: 'company' } }],
  getSettings: ['admin', {}],
  updateSettings: ['admin', { body: { gravatar: true } }],
  ...records(
    'Webhook',
    'admin',
    'admin',
    { url: 'http://127.0.0.1/new', event_types: ['key.revoked'], is_enabled: false },
    { event_types: ['*'] },
  ),
  replaceWebhookSecret: ['admin', { path: [':webhook'] }],
  listDeliveries: ['admin', { path: [':webhook'] }],
  retryDelivery: ['admin', { path: [':webhook', ':delivery'] }],
  takeInTally: ['signed', { send: (ws) => deliverToTally(ws, submission('s1', EMAIL_ANSWER)) }],
  listCategories: ['viewer', {}],
  createCategory: ['admin', { body: { key: 'new', name: 'New' } }],
  updateCategory: ['admin', { path: ['events'], body: { name: 'New' } }],
  deleteCategory: ['admin', { path: ['events'] }],
  getConsent: ['viewer', { path: [':contact'] }],
  updateConsent: ['member', { path: [':contact'], body: { categories: { events: 'subscribed' }, has_bounced: true } }],
  putConsent: ['member', { path: [':contact'], body: { is_unsubscribed: true } }],
  bulkConsent: [
    'member',
    { body: { ids: [':contact'], category: 'events', status: 'unsubscribed' }, skips: ':contact' },
    { body: { filter: filter(), category: 'events', status: 'subscribed' } },
  ],
  ...records('Template', 'viewer', 'member', { name: 'New', subject: 'New', body: 'New' }, { body: 'New' }),
  previewTemplate: ['viewer', { body: { template_id: ':template', contact_id: ':contact' } }],
  ...records(
    'Campaign',
    'viewer',
    'member',
    { name: 'New', template_id: ':template', audience: [filter()] },
    { audience: [{ tag_ids: [':tag'] }] },
  ),
  previewCampaign: ['viewer', { path: [':campaign'], query: { contact_id: ':contact' } }],
  testCampaign: ['admin', { path: [':campaign'], body: { to: 'me@example.com', contact_id: ':contact' } }],
  sendCampaign: ['admin', { path: [':campaign'], body: { send_at: IN_TEN_DAYS } }],
  unscheduleCampaign: ['admin', { path: [':scheduled'] }],
  cancelCampaign: ['admin', { path: [':scheduled'] }],
  listRecipients: ['viewer', { path: [':sent'] }],
  sendMessage: ['admin', { path: [':contact'], body: { template_id: ':template' } }],
  getMessage: ['viewer', { path: [':message'] }],
  takeInResend: [
    'signed',
    {
      send: (ws) =>
        report(ws, 'resend', {
          type: 'email.complained',
          data: { tags: { tagbook: `${ws.id}_${ws.ids[':message']}` } },
        }),
    },
  ],
  takeInMailerSend: [
    'signed',
    {
      send: (ws) =>
        report(ws, 'mailersend', { type: 'activity.opened', data: { tags: [`${ws.id}_${ws.ids[':message']}`] } }),
    },
  ],
  getSandboxStatus: ['viewer', {}],
  listSandboxMessages: ['member', {}, { query: { campaign_id: ':sent' }, skips: ':sent' }],
  getSandboxMessage: ['member', { path: [':message'] }],
  clearSandbox: ['admin', {}],
  simulateEvent: ['admin', { path: [':message'], body: { event: 'unsubscribed' } }],
  simulateEvents: ['admin', { body: { ids: [':message'], event: 'bounced' }, skips: ':message' }],
  adoptTags: ['operator', { body: { tags: [{ name: 'new' }], default_workspace_id: ':workspace' } }],
  createImport: ['member', { file: 'email\nnew@example.com' }],
  confirmImport: [
    'member',
    { path: [':import'], body: { constants: { tags: [{ id: ':tag', name: 'new' }] } }, skips: ':tag' },
  ],
  listImports: ['viewer', {}],
  getImport: ['viewer', { path: [':import'] }],
  cancelImport: ['member', { path: [':import'] }],
  deleteImport: ['member', { path: [':import'] }],
  downloadFailedRows: ['viewer', { path: [':import'] }],
  streamExport: ['viewer', {}, { query: filter() }],
  createExport: ['member', { body: { tagIds: [':tag'] } }, { body: { filter: filter() } }],
  listExports: ['viewer', {}],
  getExport: ['viewer', { path: [':export'] }],
  cancelExport: ['member', { path: [':export'] }],
  deleteExport: ['member', { path: [':export'] }],
  downloadExport: ['viewer', { path: [':export'] }],
  bulkDelete: [
    'member',
    { body: { ids: [':contact'] }, skips: ':contact' },
    { body: { filter: filter() } },
    { body: { all: true } },
  ],
}

/** The six routes of a kind of record. */
function records(Kind, reader, writer, created, changed) {
  const path = [`:${Kind.toLowerCase()}`]
  return {
    [`list${Kind}s`]: [reader, {}],
    [`create${Kind}`]: [writer, { body: created }],
    [`get${Kind}`]: [reader, { path }],
    [`update${Kind}`]: [writer, { path, body: changed }],
    [`put${Kind}`]: [writer, { path, body: changed }],
    [`delete${Kind}`]: [writer, { path }],
  }
}

function rules(value) {
  return { match: 'all', conditions: [{ field: 'tag', operator: 'has', value }] }
}

function filter() {
  return { segment_id: ':segment', tag_ids: [':tag'], all_tag_ids: [':tag'], not_tag_ids: [':spare'] }
}

function contactUpdate() {
  return { path: [':contact'], body: { notes: 'new', tags: [{ id: ':tag', name: 'new' }] }, skips: ':tag' }
}

export async function furnishedWorkspace(operation, database) {
  const ws = await newWorkspace(database)
  const contact = await ws.contact('same@example.com', { tags: ['same'] })
  const ids = {
    ':workspace': ws.id,
    ':contact': contact.id,
    ':tag': contact.tags[0].id,
    ':spare': (await ws.tag('spare')).id,
    ':key': (await ws.create('/api/keys', { name: 'Spare', role: 'viewer' })).id,
  }
  const needs = (name) => JSON.stringify(CASES[operation.operationId]).includes(`"${name}"`)
  if (needs(':segment'))
    ids[':segment'] = (await ws.create('/api/segments', { name: 'Same', filter: rules(ids[':tag']) })).id
  if (needs(':member'))
    ids[':member'] = (
      await ws.create('/api/members', { email: `${crypto.randomUUID()}@example.org`, role: 'viewer' })
    ).id
  if (needs(':field')) ids[':field'] = (await ws.field('same', 'text')).id
  if (needs(':webhook')) {
    const { id } = await ws.create('/api/webhooks', {
      url: `${inject('receiverUrl')}/ok/cases`,
      event_types: ['tag.updated'],
    })
    await ws.patch(`/api/tags/${ids[':spare']}`, { color: 'red' })
    await ws.patch(`/api/webhooks/${id}`, { is_enabled: false })
    Object.assign(ids, { ':webhook': id, ':delivery': (await ws.all(`/api/webhooks/${id}/deliveries`))[0].id })
  }
  if (needs(':template'))
    ids[':template'] = (await ws.create('/api/templates', { name: 'Same', subject: 'Same', body: 'Same' })).id
  if (needs(':campaign')) ids[':campaign'] = (await draft(ws)).id
  if (needs(':scheduled'))
    ids[':scheduled'] = (await ws.post(`/api/campaigns/${(await draft(ws)).id}/send`, { send_at: IN_TEN_DAYS })).body.id
  if (needs(':sent')) ids[':sent'] = (await sendCampaign(ws)).id
  if (['Messages', 'Sandbox'].includes(operation.tags[0])) {
    ids[':message'] = (await ws.create(`/api/contacts/${contact.id}/messages`, { subject: 'Same', body: 'Same' })).id
  }
  const [, provider] = /intake\/(resend|mailersend)/.exec(operation.path) ?? []
  if (provider) await goLive(ws, provider)
  if (operation.operationId === 'takeInTally')
    await ws.put('/api/settings', { tally: { signing_secret: 'tally secret', tags: ['new'] } })
  if (operation.path.startsWith('/api/imports')) ids[':import'] = (await ws.upload('email\nnew@example.com')).body.id
  if (operation.operationId === 'eraseContact') await ws.upload('email\nsame@example.com')
  if (operation.path.startsWith('/api/exports')) {
    const isCancelled = operation.operationId === 'cancelExport'
    ids[':export'] = (await ws.with(isCancelled ? { JOBS: LOST_JOBS } : {}).post('/api/exports', {})).body.id
    if (isCancelled) await ws.post(`/api/exports/${ids[':export']}/cancel`)
    await ws.ended(`/api/exports/${ids[':export']}`)
  }
  if (operation.operationId === 'restoreWorkspace') {
    Object.assign(ids, { ':backup': (await ws.get('/api/backup')).body, ':copy': crypto.randomUUID() })
  }
  return Object.assign(ws, { ids })
}

export const placeholders = ({ path, query, body }) =>
  JSON.stringify({ path, query, body }).match(/(?<="):\w+(?=")/g) ?? []

/** Sends a call, with `idOf(placeholder, its position)` for each of its ids. */
export function send(caller, operation, { path, query, body, file, bindings, send: sendSigned }, idOf) {
  if (sendSigned) return sendSigned(caller)
  const client = caller.with({ ...bindings, ...caller.bindings })
  let position = 0
  const call = JSON.parse(
    JSON.stringify({ path, query, body }).replace(/(?<="):\w+(?=")/g, (name) => idOf(name, position++)),
  )
  if (file) return client.upload(file.startsWith(':') ? idOf(file) : file, call.query, operation.path)
  const url = operation.path.replace(/\{\w+\}/g, () => call.path.shift())
  return client.send(operation.method, call.query ? `${url}?${new URLSearchParams(call.query)}` : url, call.body)
}
