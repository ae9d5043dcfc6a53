import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { command, oneOf, userPath, wholeNumber } from '../command.ts'
import { MAX_DATABASES } from '../config.ts'
import { Deployment } from '../deployment.ts'
import { examineFresh } from '../doctor/after-deploy.ts'
import { waitSecondsOf } from '../doctor/examine.ts'
import { describeReport, exitCodeOf } from '../doctor/report.ts'
import { UsageError } from '../errors.ts'
import { isHttpUrl } from '../remote.ts'

export const deploy = command({
  summary: 'Deploy to Cloudflare, or upgrade what is deployed',
  flags: {
    name: { value: 'NAME', help: 'of the Worker and its resources; by default tagbook' },
    'core-only': { help: 'use D1 and KV alone, without imports and other jobs' },
    databases: { value: 'N', help: 'have at least this many databases: DB, DB_1, ...' },
    location: { value: 'HINT', help: 'for new databases: weur, eeur, apac, oc, wnam or enam' },
    'dry-run': { help: 'build the Worker and list the steps, without an account' },
    url: { value: 'URL', help: 'where the doctor finds the Worker; by default on workers.dev or its first route' },
    wait: { value: 'SECONDS', help: 'for the Worker to answer, and again for a job to end; by default 120' },
    'skip-doctor': { help: 'do not end with `tagbook doctor`' },
  },
  more: `Log in first with \`npx wrangler login\`, or set CLOUDFLARE_API_TOKEN. A first deployment takes ADMIN_TOKEN
and SECRET_KEY from the environment, or makes them and prints them. On an upgrade, set ADMIN_TOKEN to let the
doctor check more than /health.`,
  async run(flags) {
    const { name } = flags
    const location = oneOf('location', flags.location, ['weur', 'eeur', 'apac', 'oc', 'wnam', 'enam'])
    if (name !== undefined && !/^[a-z][a-z0-9-]{1,45}[a-z0-9]$/.test(name)) {
      throw new UsageError('--name takes 3 to 47 lower-case letters, digits and hyphens.')
    }
    const databases = wholeNumber('databases', flags.databases ?? '1', 1, MAX_DATABASES)
    const waitSeconds = waitSecondsOf(flags.wait)
    if (flags.url !== undefined && !isHttpUrl(flags.url)) {
      throw new UsageError('--url takes a URL such as https://contacts.example.com.')
    }
    const options = { name, databases, location, isCoreOnly: flags['core-only'], isDry: flags['dry-run'] }
    const folder = scratchFolder(!options.isDry && !process.env.CLOUDFLARE_API_TOKEN)
    const result = await new Deployment(folder, options)
      .run()
      .finally(() => rmSync(folder, { recursive: true, force: true }))
    if (options.isDry) {
      return { json: result, text: 'The Worker builds. For a new account, a deployment would take the steps above.' }
    }
    const text = `Tagbook is deployed${result.url ? ` at ${result.url}` : ''}.`
    if (flags['skip-doctor']) return { json: result, text }
    const key = result.made_secrets.ADMIN_TOKEN ?? process.env.ADMIN_TOKEN?.trim()
    const doctor = await examineFresh({ url: flags.url ?? result.url, key, waitSeconds })
    return { json: { ...result, doctor }, text: `${text}\n\n${describeReport(doctor)}`, exitCode: exitCodeOf(doctor) }
  },
})

/** Wrangler takes its login from the profile of the folder that its configuration is in, or of one above. */
function scratchFolder(needsProfile: boolean): string {
  const parent = needsProfile ? userPath('.wrangler') : tmpdir()
  mkdirSync(parent, { recursive: true })
  return mkdtempSync(join(parent, 'tagbook-deploy-'))
}
