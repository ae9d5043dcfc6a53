import { filter } from '../../../test/harness/case-parts'

export const cases = {
  assignTag: ['member', { path: [':spare', ':contact'] }],
  unassignTag: ['member', { path: [':tag', ':contact'] }],
  addContactTags: ['member', { path: [':contact'], body: { tag_ids: [':spare'] } }],
  removeContactTag: ['member', { path: [':contact', ':tag'] }],
  listContacts: ['viewer', {}, { query: filter() }],
  getContactFacets: ['viewer', { query: { by: 'tag,stage' } }, { query: { ...filter(), by: 'tag' } }],
  countContacts: ['viewer', {}, { query: filter() }],
  createContact: ['member', { body: { email: 'new@example.com', tags: [{ id: ':tag', name: 'new' }] }, skips: ':tag' }],
  getContact: ['viewer', { path: [':contact'] }],
  updateContact: ['member', contactUpdate()],
  putContact: ['member', contactUpdate()],
  deleteContact: ['member', { path: [':contact'] }],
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
  bulkDelete: [
    'member',
    { body: { ids: [':contact'] }, skips: ':contact' },
    { body: { filter: filter() } },
    { body: { all: true } },
  ],
}

function contactUpdate() {
  return { path: [':contact'], body: { notes: 'new', tags: [{ id: ':tag', name: 'new' }] }, skips: ':tag' }
}
