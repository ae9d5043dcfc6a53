import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { command, oneOf, wholeNumber } from '../command.ts'
import { MAX_DATABASES } from '../config.ts'
import { Deployment } from '../deployment.ts'
import { UsageError } from '../errors.ts'

export const deploy = command({
  summary: 'Deploy to Cloudflare, or upgrade what is deployed',
  flags: {
    name: { value: 'NAME', help: 'of the Worker and its resources; by default tagbook' },
    'core-only': { help: 'use D1 and KV alone, without imports and other jobs' },
    databases: { value: 'N', help: 'have at least this many databases: DB, DB_1, ...' },
    location: { value: 'HINT', help: 'for new databases: weur, eeur, apac, oc, wnam or enam' },
    'dry-run': { help: 'build the Worker and list the steps, without an account' },
  },
  more: `Log in first with \`npx wrangler login\`, or set CLOUDFLARE_API_TOKEN. A first deployment takes ADMIN_TOKEN
and SECRET_KEY from the environment, or makes them and prints them.`,
  async run(flags) {
    const { name } = flags
    const location = oneOf('location', flags.location, ['weur', 'eeur', 'apac', 'oc', 'wnam', 'enam'])
    if (name !== undefined && !/^[a-z][a-z0-9-]{1,45}[a-z0-9]$/.test(name)) {
      throw new UsageError('--name takes 3 to 47 lower-case letters, digits and hyphens.')
    }
    const databases = wholeNumber('databases', flags.databases ?? '1', 1, MAX_DATABASES)
    const folder = mkdtempSync(join(tmpdir(), 'tagbook-deploy-'))
    try {
      const options = { name, databases, location, isCoreOnly: flags['core-only'], isDry: flags['dry-run'] }
      const result = await new Deployment(folder, options).run()
      const text = options.isDry
        ? 'The Worker builds. For a new account, a deployment would take the steps above.'
        : `Tagbook is deployed${result.url ? ` at ${result.url}` : ''}.`
      return { json: result, text }
    } finally {
      rmSync(folder, { recursive: true, force: true })
    }
  },
})
