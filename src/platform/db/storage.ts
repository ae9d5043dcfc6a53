import type { Bindings } from '../env'
import { TagbookError } from '../errors'
import { MAX_D1_CALLS } from '../limits'
import { describeError, log } from '../log'
import { CountCache } from './count-cache'
import { Cost, Database, type DatabaseOptions } from './database'
import { type Precondition, PreconditionFailed } from './precondition'
import type { Statement } from './sql'

/** The binding of the directory, which by default holds the books too. */
export const DIRECTORY = 'DB'

/** Where a workspace's book is. */
export type Place = { id: string; number: number; database: string; epoch: number }

/** Goes with each write to one database, so that a request with an idempotency key acts once. */
export type Claim = { database: string; note?: string; hasClaimed: boolean; statements: () => Promise<Statement[]> }

/** The stores of one invocation: a request, a step of a job, or a run of the cron trigger. */
export class Storage {
  readonly cost: Cost
  readonly counts: CountCache
  /** Always the primary, never a replica. */
  readonly directory: Database
  claim: Claim | undefined
  /** Nothing is written to any database until this is met. */
  precondition: Precondition | undefined
  /** For each feature's hook, by workspace: the books that this invocation has written to, and that it wants to hear of. */
  readonly written = new Map<object, Map<string, Place>>()

  constructor(
    readonly env: Bindings,
    readonly waitUntil: (work: Promise<unknown>) => void,
    private readonly requestUrl?: string,
  ) {
    this.cost = new Cost(Number(env.D1_CALLS_PER_REQUEST) || MAX_D1_CALLS)
    this.counts = new CountCache(env.CACHE, this.cost, waitUntil)
    this.directory = this.database(DIRECTORY)
  }

  /** Where people reach this deployment. Outside a request, only `PUBLIC_URL` tells. */
  get publicUrl(): string {
    return this.env.PUBLIC_URL?.trim().replace(/\/+$/, '') || (URL.parse(this.requestUrl ?? '')?.origin ?? '')
  }

  /** `DB`, and each D1 binding named like `DB_1`. */
  get databaseNames(): string[] {
    return Object.keys(this.env).filter((name) => this.find(name))
  }

  binding(name: string): D1Database {
    const binding = this.find(name)
    if (binding) return binding
    throw new TagbookError('UNAVAILABLE', `This deployment lacks the D1 binding ${name}. Add it to wrangler.toml.`)
  }

  database(name: string, options: DatabaseOptions = {}, session?: D1DatabaseSession): Database {
    const beforeWrite = async (): Promise<Statement[]> => {
      if (!(await this.meetsPrecondition())) throw new PreconditionFailed()
      const { claim } = this
      if (claim?.database === name) return claim.statements()
      // Two databases share no transaction, so the key is taken first.
      if (claim && !claim.hasClaimed) await this.database(claim.database).write([])
      return []
    }
    const precondition = this.precondition?.database === name ? this.precondition : undefined
    return new Database(session ?? this.binding(name), this.cost, { beforeWrite, precondition, ...options })
  }

  /** Makes a call to the primary, unless a read has told already. False too where the database cannot tell. */
  async meetsPrecondition(): Promise<boolean> {
    const { precondition } = this
    try {
      if (precondition?.state === 'untested') await this.database(precondition.database).batch([])
    } catch (error) {
      if (!(error instanceof PreconditionFailed))
        log('warn', { message: 'A precondition could not be tested', error: describeError(error) })
    }
    return !precondition || precondition.state === 'met'
  }

  /**
   * Goes ahead of a write that must not happen twice, such as one that creates. Should its answer get lost,
   * a repeat with the same idempotency key is answered from this, by the route's `recover`.
   */
  noteForRepeat(note: string | undefined): void {
    if (this.claim) this.claim.note = note
  }

  /** Counts as its own what another storage of the same invocation has cost and written. */
  absorb(other: Storage): void {
    for (const figure of ['calls', 'read', 'written', 'duration'] as const) this.cost[figure] += other.cost[figure]
    for (const [hook, places] of other.written)
      this.written.set(hook, new Map([...(this.written.get(hook) ?? []), ...places]))
  }

  private find(name: string): D1Database | undefined {
    const isExtra = (text: string): text is `DB_${string}` => /^DB_\d+$/.test(text)
    const binding = isExtra(name) ? this.env[name] : name === DIRECTORY ? this.env.DB : undefined
    return typeof binding === 'object' && 'batch' in binding ? binding : undefined
  }
}
