// What a feature brings. Each declares that in its own `feature.ts`, and `src/features.ts` lists them. The code
// below the features knows none of them: it finds the list on the invocation's storage.

import type { SQL } from 'drizzle-orm'
import type { Statement } from '../platform/db/sql'
import type { Place } from '../platform/db/storage'
import { Storage } from '../platform/db/storage'
import type { TableEntry } from './book-table'
import { BookTable } from './book-table'
import type { Layout } from './definitions'
import type { Scope } from './scope'
import type { ContactRow } from './tables'

export type Feature = {
  /** `src/app.ts` mounts these one by one, since a loop would lose the client's types. */
  routes?: object
  /** Those of a book, parents first. Deleting, moving, backing up and restoring all go by them. */
  tables?: TableEntry[]
  /** The types of event that it records. */
  events?: readonly string[]
  /** By the `kind` that `markJob` is given. */
  jobs?: Record<string, JobKind>
  /** What the cron trigger does each minute: for each database, and then once. */
  databaseChores?: ((storage: Storage, database: string, hasRebooted: boolean) => Promise<void>)[]
  chores?: ((storage: Storage) => Promise<void>)[]

  /** Where it stores filters, so that they follow an option that is renamed, and lose an address that is erased. */
  filters?: StoredFilters

  /** Throws where a change would break something of this feature. */
  objection?: (scope: Scope, proposal: Proposal) => Promise<void>
  /** After an invocation, `run` gets the books that it has written to and in which the condition holds. */
  afterWrites?: { condition: (scope: Scope) => SQL; run: (storage: Storage, places: Place[]) => void }
  /** For a dry run of a write. Undefined where nothing of the feature would react in this workspace. */
  foresee?: (scope: Scope) => Promise<Foresight | undefined>
  /** Its lists of what it holds about one contact, by name, for the download of their data. */
  aboutContact?: (scope: Scope, id: string) => Promise<Record<string, object[]>>
  afterJob?: (scope: Scope, kind: string, id: string) => Promise<void>
  /** Commits with the erasure of a person, for what may hold their data outside their contact's rows. */
  withErasure?: (scope: Scope) => Statement[]
  /** Commits with a change of the workspace's time zone. */
  withNewZone?: (scope: Scope, zone: string) => Promise<Statement[]>
  /** Commits with the end of a restore. */
  afterRestore?: (scope: Scope) => Statement | Statement[]
  /** Commits with the deletion of a book's events below this key. */
  beforePruning?: (book: SQL, firstKept: SQL) => Statement
}

/** A column of JSON with rules anywhere in it, in a table whose key is (book, id). */
export type StoredFilters = { table: string; column: string }

export type JobKind = {
  /** Commits some more of the work, and says whether any is left. */
  advance: (scope: Scope, id: string) => Promise<boolean>
  fail: (scope: Scope, id: string, reason: string) => Promise<void>
  /** Deletes the job, with its record and files. */
  expire: (scope: Scope, id: string) => Promise<void>
}

/** A contact as a write would leave it. Tags are folded names, and `categories` are those that it would join. */
export type ContactChange = {
  before: ContactRow | undefined
  after: Pick<
    ContactRow,
    | 'email'
    | 'other_emails'
    | 'first_name'
    | 'last_name'
    | 'phone'
    | 'company'
    | 'notes'
    | 'is_unsubscribed'
    | 'custom_fields'
  >
  stage: number
  tags: string[]
  newTags: string[]
  categories: string[]
}

/** Something that would react to some changes, and for how many contacts. */
export type Reaction = { id: string; name: string; total: number }

export type Foresight = (changes: ContactChange[]) => Promise<Reaction[]>

/** What is about to be deleted, or what the layout is about to become. */
export type Proposal = { tagKey?: number; segmentId?: string; templateId?: string; layout?: Partial<Layout> }

const listOf = new WeakMap<Storage, readonly Feature[]>()
const builtTables = new WeakMap<readonly Feature[], BookTable[]>()

export function openStorage(features: readonly Feature[], ...stores: ConstructorParameters<typeof Storage>): Storage {
  const storage = new Storage(...stores)
  listOf.set(storage, features)
  return storage
}

export function featuresOf(storage: Storage): readonly Feature[] {
  const features = listOf.get(storage)
  if (!features) throw new Error('A storage must come from openStorage')
  return features
}

/** Parents first. They are built on first use, so that start-up does not pay for them. */
export function bookTables({ storage }: Scope): BookTable[] {
  const features = featuresOf(storage)
  const tables =
    builtTables.get(features) ??
    features
      .flatMap((feature) => feature.tables ?? [])
      .toSorted((a, b) => Number(a.isLast ?? false) - Number(b.isLast ?? false))
      .map((entry) => new BookTable(entry))
  builtTables.set(features, tables)
  return tables
}

export function eventTypesOf(features: readonly Feature[]): string[] {
  return features.flatMap(({ events = [] }) => events)
}

export async function requireNoObjection(scope: Scope, proposal: Proposal): Promise<void> {
  for (const { objection } of featuresOf(scope.storage)) await objection?.(scope, proposal)
}

export function runAfterWrites(storage: Storage): void {
  for (const { afterWrites } of storage.written.size > 0 ? featuresOf(storage) : []) {
    const places = afterWrites && storage.written.get(afterWrites)
    if (places?.size) afterWrites?.run(storage, [...places.values()])
  }
  storage.written.clear()
}

export async function foresightsOf(scope: Scope): Promise<Foresight[]> {
  const found = await Promise.all(featuresOf(scope.storage).map(({ foresee }) => foresee?.(scope)))
  return found.flatMap((foresight) => foresight ?? [])
}
