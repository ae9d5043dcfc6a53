import { records } from '../../../test/harness/case-parts'

export const cases = {
  ...records('Field', 'viewer', 'admin', { key: 'new', type: 'text' }, { label: 'New' }),
  getStages: ['viewer', {}],
  replaceStages: ['admin', { body: { stages: ['Joined', 'New'] } }],
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':field')) ids[':field'] = (await ws.field('same', 'text')).id
}
