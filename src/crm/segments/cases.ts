import { records } from '../../../test/harness/case-parts'

export const cases = {
  ...records('Segment', 'viewer', 'member', { name: 'New', filter: rules(':spare') }, { filter: rules(':spare') }),
  previewSegment: ['viewer', { body: { filter: rules(':tag') } }],
}

function rules(value) {
  return { match: 'all', conditions: [{ field: 'tag', operator: 'has', value }] }
}

export async function furnish({ ws, ids, needs }) {
  if (needs(':segment'))
    ids[':segment'] = (await ws.create('/api/segments', { name: 'Same', filter: rules(ids[':tag']) })).id
}

export async function fill(ws) {
  await ws.segment(
    'all',
    { field: 'n', operator: 'gt', value: 9 },
    { field: 'tag', operator: 'has', value: (await ws.tagIds()).a },
  )
}
