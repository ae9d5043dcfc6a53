export const cases = {
  getSandboxStatus: ['viewer', {}],
  listSandboxMessages: ['member', {}, { query: { campaign_id: ':sent' }, skips: ':sent' }],
  getSandboxMessage: ['member', { path: [':message'] }],
  clearSandbox: ['admin', {}],
  simulateEvent: ['admin', { path: [':message'], body: { event: 'unsubscribed' } }],
  simulateEvents: ['admin', { body: { ids: [':message'], event: 'bounced' }, skips: ':message' }],
}
