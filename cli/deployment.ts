// Creates what is missing, migrates every database, sets the missing secrets, and deploys. In that order the
// new code never meets an old schema. Each step looks first, so a run that failed can be repeated.

import { randomBytes } from 'node:crypto'
import { MIN_ADMIN_TOKEN_LENGTH } from '../src/platform/limits.ts'
import { chooseAccount, requireSubdomain, routedUrl } from './account.ts'
import { type Config, configFor, type Shape, writeConfig } from './config.ts'
import { CommandError } from './errors.ts'
import { jsonIn, runWrangler } from './wrangler.ts'

const SECRETS = ['ADMIN_TOKEN', 'SECRET_KEY']

export type DeployOptions = Shape & { location?: string | undefined; isDry?: boolean | undefined }

export type Deployed = {
  url: string | undefined
  account_id: string | undefined
  steps: string[]
  made_secrets: Record<string, string>
}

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
    const account_id = this.options.isDry ? undefined : await this.settleAccount()
    const config = { ...(await this.createResources()), account_id }
    writeConfig(this.folder, config)
    for (const { binding } of config.d1_databases) await this.change(['d1', 'migrations', 'apply', binding, '--remote'])
    const made_secrets = await this.setSecrets()
    const output = await this.deploy(config)
    if (this.options.isDry) await this.wrangler(['deploy', '--dry-run'])
    const url = /https:\/\/\S+\.workers\.dev/.exec(output)?.[0] ?? routedUrl(config)
    return { url, account_id, steps: this.steps, made_secrets }
  }

  /** Chosen once and written down ahead of the first step, so that no step can choose another. */
  private async settleAccount(): Promise<string> {
    const config = configFor(this.options)
    const ask = (args: string[]): Promise<string> => this.wrangler(args)
    writeConfig(this.folder, config)
    config.account_id = await chooseAccount(config, ask)
    writeConfig(this.folder, config)
    console.error(`Deploying to the account ${config.account_id}.`)
    await requireSubdomain(config, ask)
    return config.account_id
  }

  /**
   * Wrangler keeps a KV namespace that is bound, and else creates one. It never looks for one by its title, so it
   * fails on the namespace that an earlier run made and did not get to bind.
   */
  private async deploy(config: Config): Promise<string> {
    try {
      return await this.change(['deploy'])
    } catch (error) {
      if (!(error instanceof CommandError && error.message.includes('code: 10014'))) throw error
      const existing = await this.list<{ id: string; title: string }>(['kv', 'namespace', 'list'])
      for (const namespace of config.kv_namespaces ?? []) {
        const title = `${config.name}-${namespace.binding.toLowerCase().replaceAll('_', '-')}`
        namespace.id ??= existing.find((each) => each.title === title)?.id
      }
      writeConfig(this.folder, config)
      return this.change(['deploy'])
    }
  }

  /** The KV namespace is left to `deploy`. */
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

  private databases(): Promise<Database[]> {
    return this.list(['d1', 'list', '--json'])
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
    const set = await this.list<{ name: string }>(['secret', 'list', '--format', 'json'], /Worker ".*" not found/)
    const missing = SECRETS.filter((name) => !set.some((secret) => secret.name === name))
    if (missing.length === 0) return {}
    const values = missing.map((name) => [name, process.env[name] || randomBytes(24).toString('hex')] as const)
    const made = this.options.isDry ? [] : values.filter(([name]) => !process.env[name])
    // Cloudflare never shows a secret again, and a call can set it and still fail.
    for (const [name, value] of made) console.error(`Keep this in a safe place: ${name}=${value}`)
    await this.change(['secret', 'bulk'], JSON.stringify(Object.fromEntries(values))).catch((error: unknown) => {
      if (made.length > 0) console.error('Keep them although this step failed, unless the next run prints others.')
      throw error
    })
    return Object.fromEntries(made)
  }

  private async list<Item>(args: string[], absent?: RegExp): Promise<Item[]> {
    return jsonIn((await this.look(args, absent)) ?? '[]')
  }

  /** Undefined where the thing is not there, which in a dry run nothing is. */
  private async look(args: string[], absent?: RegExp): Promise<string | undefined> {
    if (this.options.isDry) return undefined
    return this.wrangler(args).catch((error: unknown) => {
      if (error instanceof CommandError && absent?.test(error.message)) return undefined
      throw error
    })
  }

  private async change(args: string[], input?: string): Promise<string> {
    this.steps.push(`wrangler ${args.join(' ')}`)
    console.error(`> ${this.steps.at(-1)}`)
    return this.options.isDry ? '' : this.wrangler(args, input)
  }

  /** Without --config, Wrangler would follow a redirect in the `.wrangler` of any folder above. */
  private wrangler(args: string[], input?: string): Promise<string> {
    return runWrangler([...args, '--config', 'wrangler.json'], { cwd: this.folder, input })
  }
}
