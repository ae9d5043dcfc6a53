import type { CountCache } from '../db/count-cache'
import type { Database } from '../db/database'

/** Who is acting, as the audit log records it. */
export type Actor = { type: 'key'; id: string; name: string } | { type: 'operator'; id: null; name: null }

/** The stores of one request. */
export type Storage = { db: Database; counts: CountCache }

/**
 * The right to use one workspace's book, and the first argument of everything that does.
 * The linter lets only authentication and the operator's own service call `Scope.open`.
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
}
