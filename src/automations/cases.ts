import { filter, records } from '../../test/harness/case-parts'

const WAIT = { type: 'wait', days: 2 }
const has = (value) => ({ match: 'all', conditions: [{ field: 'tag', operator: 'has', value }] })
const path = [':automation']

export const cases = {
  ...records(
    'Automation',
    'viewer',
    'admin',
    {
      name: 'New',
      trigger: { type: 'segment_entered', segment_id: ':segment' },
      filter: has(':tag'),
      steps: [
        { type: 'add_tag', tag_id: ':spare' },
        { type: 'send', template_id: ':template' },
        { type: 'enrol', automation_id: ':automation' },
      ],
      is_enabled: true,
    },
    { trigger: { type: 'tag_added', tag_id: ':tag' }, exit: has(':spare') },
  ),
  dryRunAutomation: ['viewer', { path, body: { filter: filter() } }],
  enrolContacts: ['member', { path: [':rule'], body: { filter: filter() } }],
  unenrolContacts: ['member', { path, body: { filter: filter() } }],
  listEnrolments: ['viewer', { path }],
  listContactEnrolments: ['viewer', { path: [':contact'] }],
  getClock: ['viewer', {}],
  moveClock: ['admin', { body: { days: 1 } }],
  resetClock: ['admin', {}],
}

async function running(ws, steps, trigger = { type: 'manual' }) {
  return (await ws.create('/api/automations', { name: 'Same', trigger, steps, is_enabled: true })).id
}

export async function furnish({ ws, ids, needs, path }) {
  if (needs(':rule')) ids[':rule'] = await running(ws, [{ type: 'set_stage', stage: 'Active' }, WAIT])
  if (!needs(':automation') && !path.endsWith('/clock')) return
  ids[':automation'] = await running(ws, [WAIT])
  await ws.post(`/api/automations/${ids[':automation']}/enrol`, { all: true })
}

export async function fill(ws) {
  const { id } = await ws.segment('all', { field: 'stage', operator: 'eq', value: 'Active' })
  const automation = await running(ws, [WAIT], { type: 'segment_entered', segment_id: id })
  await ws.post(`/api/automations/${automation}/enrol`, { matching: true })
}
