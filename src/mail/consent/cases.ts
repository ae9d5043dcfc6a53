import { filter } from '../../../test/harness/case-parts'

export const cases = {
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
}
