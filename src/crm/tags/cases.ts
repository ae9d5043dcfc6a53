export const cases = {
  listTags: ['viewer', {}],
  createTag: ['member', { body: { name: 'new' } }],
  getTag: ['viewer', { path: [':tag'] }],
  updateTag: ['member', { path: [':tag'], body: { name: 'new' } }],
  putTag: ['member', { path: [':tag'], body: { name: 'new' } }],
  deleteTag: ['member', { path: [':tag'] }],
  mergeTags: ['member', { path: [':tag'], body: { source_ids: [':spare'] } }],
}
