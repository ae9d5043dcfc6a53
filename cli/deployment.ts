// Creates what is missing, migrates every database, sets the missing secrets, and deploys. In that order the
// new code never meets an old schema. Each step looks first, so a run that failed can be repeated.

import { randomBytes } from 'node:crypto'
import { MIN_ADMIN_TOKEN_LENGTH } from '../src/limits.ts'
import { type Config, configFor, type Shape, writeConfig } from './config.ts'
import { CommandError } from './errors.ts'
import { runWrangler } from './wrangler.ts'

const SECRETS = ['ADMIN_TOKEN', 'SECRET_KEY']

export type DeployOptions = Shape & { location?: string | undefined; isDry?: boolean | undefined }

export type Deployed = { url: string | undefined; steps: string[]; made_secrets: Record<string, string> }

type Database = { name: string; uuid: string }

export class Deployment {
  private readonly folder: string
  private readonly options: DeployOptions
  private readonly steps: string[] = []

  constructor(folder: string, options: DeployOptions) {
    this.folder = folder
    this.options = options
  }

  async run(): Promise<Deployed> {
    const tooShort = SECRETS.find(
      (name) => process.env[name] && [...(process.env[name] ?? '').trim()].length < MIN_ADMIN_TOKEN_LENGTH,
    )
    if (tooShort)
      throw new CommandError(
        `${tooShort} must have ${MIN_ADMIN_TOKEN_LENGTH} characters or more. Unset it to have one made.`,
      )
    const config = await this.createResources()
    writeConfig(this.folder, config)
    for (const { binding } of config.d1_databases) await this.change(['d1', 'migrations', 'apply', binding, '--remote'])
    const made_secrets = await this.setSecrets()
    const output = await this.change(['deploy'])
    if (this.options.isDry) await runWrangler(['deploy', '--dry-run'], { cwd: this.folder })
    return { url: /https:\/\/\S+\.workers\.dev/.exec(output)?.[0], steps: this.steps, made_secrets }
  }

  /** The KV namespace is left to `wrangler deploy`, which makes it, or keeps the one that is bound. */
  private async createResources(): Promise<Config> {
    const { name } = configFor(this.options)
    let existing = await this.databases()
    // Every database that an earlier run has made stays bound, whatever --databases says now.
    const numbers = existing.map((each) => Number(new RegExp(`^${name}-db-(\\d+)$`).exec(each.name)?.[1] ?? 0))
    const config = configFor({
      ...this.options,
      databases: Math.max(this.options.databases, ...numbers.map((n) => n + 1)),
    })

    for (const bucket of config.r2_buckets ?? []) {
      bucket.bucket_name ??= `${name}-${bucket.binding.toLowerCase()}`
      await this.createBucket(bucket.bucket_name)
    }
    const missing = config.d1_databases.filter(
      ({ database_name }) => !existing.some((each) => each.name === database_name),
    )
    const { location } = this.options
    for (const { database_name } of missing) {
      await this.change(['d1', 'create', database_name, ...(location ? ['--location', location] : [])])
    }
    if (missing.length > 0) existing = await this.databases()
    for (const database of config.d1_databases) {
      database.database_id ??= existing.find((each) => each.name === database.database_name)?.uuid
    }
    return config
  }

  private async databases(): Promise<Database[]> {
    return listIn(await this.look(['d1', 'list', '--json']))
  }

  private async createBucket(name: string): Promise<void> {
    try {
      const info = await this.look(['r2', 'bucket', 'info', name, '--json'], /code: 10006|does not exist/)
      if (info === undefined) await this.change(['r2', 'bucket', 'create', name])
    } catch (error) {
      if (!(error instanceof CommandError && error.message.includes('10042'))) throw error
      throw new CommandError(
        "This account has no R2 subscription. Enable R2 in Cloudflare's dashboard, or deploy with --core-only.",
      )
    }
  }

  /** A secret that is set is never changed. Returns those that were made up here. */
  private async setSecrets(): Promise<Record<string, string>> {
    const set = listIn<{ name: string }>(
      await this.look(['secret', 'list', '--format', 'json'], /Worker ".*" not found/),
    )
    const missing = SECRETS.filter((name) => !set.some((secret) => secret.name === name))
    if (missing.length === 0) return {}
    const values = missing.map((name) => [name, process.env[name] || randomBytes(24).toString('hex')] as const)
    await this.change(['secret', 'bulk'], JSON.stringify(Object.fromEntries(values)))
    const made = this.options.isDry ? [] : values.filter(([name]) => !process.env[name])
    // At once, since Cloudflare never shows a secret again, and the next step may fail.
    for (const [name, value] of made) console.error(`Keep this in a safe place: ${name}=${value}`)
    return Object.fromEntries(made)
  }

  /** Undefined where the thing is not there, which in a dry run nothing is. */
  private async look(args: string[], absent?: RegExp): Promise<string | undefined> {
    if (this.options.isDry) return undefined
    return runWrangler(args, { cwd: this.folder }).catch((error: unknown) => {
      if (error instanceof CommandError && absent?.test(error.message)) return undefined
      throw error
    })
  }

  private async change(args: string[], input?: string): Promise<string> {
    this.steps.push(`wrangler ${args.join(' ')}`)
    console.error(`> ${this.steps.at(-1)}`)
    return this.options.isDry ? '' : runWrangler(args, { cwd: this.folder, input })
  }
}

/** Wrangler may print a notice ahead of the JSON. */
function listIn<Item>(output = '[]'): Item[] {
  return JSON.parse(output.slice(output.search(/^\[\s*[{\]]/m)))
}
