import { records } from '../../test/harness/case-parts'
import { INLINE_JOBS, LOST_JOBS } from '../../test/harness/client'

const SCRIPT = { name: 'Same', code: 'ctx.log(await ctx.contacts.count())' }

export const cases = {
  ...records('Script', 'admin', 'admin', { ...SCRIPT, name: 'New', cron: '0 9 29 2 *' }, { code: 'ctx.log(1)' }),
  runScript: ['admin', { path: [':script'], body: { dry_run: false }, bindings: { JOBS: LOST_JOBS } }],
  listScriptRuns: ['admin', { path: [':script'] }],
  getScriptRun: ['admin', { path: [':script', ':scriptRun'] }],
}

const run = (ws, id) => ws.with({ JOBS: INLINE_JOBS }).post(`/api/scripts/${id}/runs`, {})

export async function furnish({ ws, ids, needs }) {
  if (needs(':script')) ids[':script'] = (await ws.create('/api/scripts', SCRIPT)).id
  if (needs(':scriptRun')) ids[':scriptRun'] = (await run(ws, ids[':script'])).body.id
}

export const fill = async (ws) => run(ws, (await ws.create('/api/scripts', SCRIPT)).id)
