// The console's examples, with their schedules off and a dry run each.
import { type Client, unwrap } from '#client'
import { EXAMPLES } from '../../src/scripts/examples.ts'

export async function addScripts(api: Client['api']): Promise<void> {
  for (const { name, code, cron } of EXAMPLES) {
    const { id } = await unwrap(api.scripts.$post({ json: { name, code, cron, is_enabled: false } }))
    await unwrap(api.scripts[':id'].runs.$post({ param: { id }, json: { dry_run: true } }))
  }
}
