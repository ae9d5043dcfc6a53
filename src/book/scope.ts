import { CountCache } from '../db/count-cache'
import { Cost, Database } from '../db/database'
import type { Bindings } from '../env'
import { TagbookError } from '../errors'
import { Files } from '../files/files'

/** Who is acting, as the audit log records it. */
export type Actor = { type: 'key'; id: string; name: string } | { type: 'operator'; id: null; name: null }

/** The stores of one request. */
export type Storage = { db: Database; counts: CountCache } & Pick<Bindings, 'FILES' | 'JOBS'>

/** For one invocation: a request, a step of a job, or a run of the cron trigger. */
export function openStorage(env: Bindings, waitUntil: (work: Promise<unknown>) => void): Storage {
  const cost = new Cost()
  const { DB, CACHE, FILES, JOBS } = env
  return { db: new Database(DB, cost), counts: new CountCache(CACHE, cost, waitUntil), FILES, JOBS }
}

/**
 * The right to use one workspace's book, and the first argument of everything that does.
 * The linter lets only authentication, the operator's service and the job runner call `Scope.open`.
 */
export class Scope {
  // Makes the type nominal: no object literal passes for a scope.
  readonly #storage: Storage

  private constructor(
    storage: Storage,
    readonly workspaceId: string,
    readonly book: number,
    readonly actor: Actor,
  ) {
    this.#storage = storage
  }

  static open(storage: Storage, workspace: { id: string; number: number }, actor: Actor): Scope {
    return new Scope(storage, workspace.id, workspace.number, actor)
  }

  get db(): Database {
    return this.#storage.db
  }

  get counts(): CountCache {
    return this.#storage.counts
  }

  get files(): Files {
    return new Files(this.#storage.FILES ?? missing(NO_FILES), `${this.workspaceId}/`)
  }

  requireJobs(): void {
    const lacking = [!this.#storage.FILES && NO_FILES, !this.#storage.JOBS && NO_JOBS].filter(Boolean)
    if (lacking.length > 0) missing(lacking.join(' and '))
  }

  get workflow(): NonNullable<Bindings['JOBS']> {
    return this.#storage.JOBS ?? missing(NO_JOBS)
  }
}

const [NO_FILES, NO_JOBS] = ['the R2 binding FILES', 'the Workflows binding JOBS']

function missing(binding: string): never {
  throw new TagbookError(
    'UNAVAILABLE',
    `Imports and export jobs need ${binding}, which this deployment lacks. Add it to wrangler.toml, or use POST /api/contacts/bulk and GET /api/contacts/export.`,
  )
}
