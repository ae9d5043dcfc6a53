import { sql } from 'drizzle-orm'
import type { CountCache } from '../platform/db/count-cache'
import type { Database } from '../platform/db/database'
import { failIf, type Guard } from '../platform/db/sql'
import type { Place, Storage } from '../platform/db/storage'
import type { Bindings } from '../platform/env'
import { advised, TagbookError } from '../platform/errors'
import { Files } from '../platform/files/files'
import type { BookRow } from './tables'

/** Who is acting, as the audit log records it. */
export type Actor =
  | { type: 'key' | 'user' | 'automation' | 'script'; id: string; name: string }
  | { type: 'operator'; id: null; name: null }
  | { type: 'service' | 'token'; id: null; name: string }

/**
 * Is stored with a write's events, for whatever reacts to them. A quiet write brings in or rearranges what was so
 * already, as an import or a merge does. `depth` counts the reactions that have led to a write.
 */
export type Cause = { isQuiet: true } | { depth: number }

export const OPERATOR: Actor = { type: 'operator', id: null, name: null }

/** Something outside that has proved itself by a signature, or Tagbook's own background work. */
export function service(name: string): Actor {
  return { type: 'service', id: null, name }
}

export class WorkspaceGone extends TagbookError {
  constructor() {
    super('NOT_FOUND', 'This workspace has been deleted.')
  }
}

export class WorkspaceBusy extends TagbookError {
  constructor(doing = 'moved to another database. It can be read, and written again') {
    super('UNAVAILABLE', `This workspace is being ${doing} when that has finished.`, undefined, 5)
  }
}

/**
 * The right to use one workspace's book, and the first argument of everything that does.
 * The linter lets only authentication, the operator's service and background work call `Scope.open`.
 */
export class Scope {
  readonly workspaceId: string
  readonly book: number
  readonly db: Database

  private constructor(
    // Makes the type nominal: no object literal passes for a scope.
    private readonly stores: Storage,
    readonly place: Place,
    readonly actor: Actor,
    connect: (scope: Scope) => Database,
    readonly cause?: Cause,
  ) {
    this.workspaceId = place.id
    this.book = place.number
    this.db = connect(this)
  }

  /** Without a session, everything goes to the primary. */
  static open(storage: Storage, place: Place, actor: Actor, session?: D1DatabaseSession): Scope {
    return new Scope(storage, place, actor, (scope) => {
      // Only where a book can move away, and be erased, while a request is reading it.
      const beforeRead = storage.databaseNames.length > 1 ? [scope.requireStatus('open', 'frozen')] : []
      return storage.database(place.database, { beforeRead }, session)
    })
  }

  /** The same book in any database and any state, to fill or erase it. */
  at(database: string): Scope {
    return new Scope(this.stores, { ...this.place, database }, this.actor, () => this.stores.database(database))
  }

  /** The same right and connection, for writes that have this cause. */
  because(cause: Cause, actor = this.actor): Scope {
    return new Scope(this.stores, this.place, actor, () => this.db, cause)
  }

  get quiet(): Scope {
    return this.because({ isQuiet: true })
  }

  get storage(): Storage {
    return this.stores
  }

  get counts(): CountCache {
    return this.stores.counts
  }

  get files(): Files {
    return new Files(this.stores.env.FILES ?? missing(NO_FILES), `${this.workspaceId}/`)
  }

  get workflow(): NonNullable<Bindings['JOBS']> {
    return this.stores.env.JOBS ?? missing(NO_JOBS)
  }

  requireJobs(): void {
    const { FILES, JOBS } = this.stores.env
    const lacking = [!FILES && NO_FILES, !JOBS && NO_JOBS].filter(Boolean)
    if (lacking.length > 0) missing(lacking.join(' and '))
  }

  requireStatus(...statuses: BookRow['status'][]): Guard {
    const book = sql`SELECT 1 FROM books WHERE number = ${this.book} AND status IN ${statuses}`
    return failIf(sql`NOT EXISTS (${book})`, () => this.whyShut())
  }

  /** Only the directory knows whether a book that is not there was deleted or has moved. */
  async whyShut(): Promise<TagbookError> {
    const workspace = sql`SELECT 1 FROM workspaces WHERE number = ${this.book} AND status != 'deleting'`
    return (await this.stores.directory.first(workspace)) ? new WorkspaceBusy() : new WorkspaceGone()
  }
}

const [NO_FILES, NO_JOBS] = ['the R2 binding FILES', 'the Workflows binding JOBS']

function missing(binding: string): never {
  throw new TagbookError(
    'UNAVAILABLE',
    advised(
      'missing_binding',
      `Imports, export jobs and campaigns need ${binding}, which this deployment lacks. Add it to wrangler.toml.`,
      'POST /api/contacts/bulk and GET /api/contacts/export work without.',
    ),
  )
}
