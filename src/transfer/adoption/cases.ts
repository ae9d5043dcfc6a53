export const cases = {
  adoptTags: ['operator', { body: { tags: [{ name: 'new' }], default_workspace_id: ':workspace' } }],
}
