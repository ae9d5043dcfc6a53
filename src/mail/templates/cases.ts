import { records } from '../../../test/harness/case-parts'

export const cases = {
  ...records('Template', 'viewer', 'member', { name: 'New', subject: 'New', body: 'New' }, { body: 'New' }),
  previewTemplate: ['viewer', { body: { template_id: ':template', contact_id: ':contact' } }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':template'))
    ids[':template'] = (await ws.create('/api/templates', { name: 'Same', subject: 'Same', body: 'Same' })).id
}

export const fill = (ws) => ws.create('/api/templates', { name: 'Monthly', subject: 'News', body: 'Hi {{n}}' })
