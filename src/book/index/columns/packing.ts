// Who packs, and for how long. Packing only saves time and rows, so a failure of it is logged and fails nothing else.

import { type SQL, sql } from 'drizzle-orm'
import { StaleRead } from '../../../platform/db/failures'
import { failIf, int } from '../../../platform/db/sql'
import type { Place, Storage } from '../../../platform/db/storage'
import {
  CHUNK_CONTACTS,
  JOBS_PER_CRON_RUN,
  PACKING_MS,
  PACKING_STEPS_IN_A_CHANGE,
  UNPACKED_CHANGES,
} from '../../../platform/limits'
import { describeError, log } from '../../../platform/log'
import { randomHex } from '../../../platform/text/bytes'
import { ofBook } from '../../commit'
import { type Feature, featuresOf, openStorage } from '../../feature'
import { expectLayout, layoutOf } from '../../layout'
import { Scope, service } from '../../scope'
import { aspectsOf } from '../aspects'
import { IS_BEHIND, NEWEST_POINT, parsePoint, startLog } from '../changes'
import { CATALOG, parseCatalog, requestPacking } from './catalog'
import { columnsOf } from './columns'
import { type Entry, packStep, type Standing } from './packing-step'

const CALLS_PER_STEP = 4

/** `isPolite` leaves a book alone that someone else is packing. */
type Allowance = { calls: number; until: number; isPolite?: true }

/** By workspace: until when this isolate takes itself to be packing it. */
const running = new Map<string, number>()

const packAfterWrites: NonNullable<Feature['afterWrites']> = {
  condition: () => sql`needs_packing`,
  run: packInBackground,
}

export const packing: Feature = { afterWrites: packAfterWrites, databaseChores: [tendColumns] }

/** For the end of a change to many contacts, so that the next read finds them packed. */
export async function packAfterChange(scope: Scope): Promise<void> {
  const { written, cost } = scope.storage
  if (!written.get(packAfterWrites)?.has(scope.workspaceId)) return
  const calls = Math.min(PACKING_STEPS_IN_A_CHANGE * CALLS_PER_STEP, cost.maxCalls * 0.75 - cost.calls)
  if (await pack(scope, { calls, until: Date.now() + PACKING_MS }))
    written.get(packAfterWrites)?.delete(scope.workspaceId)
}

/** After the answer has left, with up to half of the invocation's D1 calls. */
export function packInBackground(invocation: Storage, places: Place[]): void {
  const { env, waitUntil, cost } = invocation
  const until = Date.now() + PACKING_MS
  for (const place of places.filter(({ id }) => (running.get(id) ?? 0) < Date.now())) {
    running.set(place.id, until)
    const storage = openStorage(featuresOf(invocation), env, waitUntil)
    const calls = (cost.maxCalls / 2 - cost.calls) / places.length
    const work = scheduler.wait(1).then(() => pack(scopeOf(storage, place), { calls, until, isPolite: true }))
    waitUntil(
      work.finally(() => {
        running.delete(place.id)
        if (storage.cost.written > 0)
          log('info', { workspace_id: place.id, message: 'Packed columns', db: storage.cost })
      }),
    )
  }
}

/** For the cron trigger. */
async function tendColumns(storage: Storage, database: string): Promise<void> {
  const due = await storage.database(database).all(sql<Omit<Place, 'database'>>`
    SELECT workspace_id AS id, number, epoch FROM books INDEXED BY books_packing
    WHERE needs_packing AND status = 'open' LIMIT ${JOBS_PER_CRON_RUN}`)
  const [{ cost }, until] = [storage, Date.now() + PACKING_MS]
  const lastCall = cost.calls + cost.maxCalls / 2 / storage.databaseNames.length
  for (const place of due) await pack(scopeOf(storage, { ...place, database }), { calls: lastCall - cost.calls, until })
}

function scopeOf(storage: Storage, place: Place): Scope {
  return Scope.open(storage, place, service('packing'))
}

/** Says whether the book has no more need of it. */
async function pack(scope: Scope, { calls, until, isPolite }: Allowance): Promise<boolean> {
  const { cost } = scope.storage
  const lastCall = cost.calls + calls
  const hasRoomFor = (steps: number): boolean => cost.calls + steps * CALLS_PER_STEP <= lastCall && Date.now() < until
  try {
    for (let goal = 0, steps = 0; hasRoomFor(1); steps++) {
      const standing = await findStanding(scope)
      if (standing === 'idle') return true
      if (standing === 'unlogged') await start(scope)
      else if (isPolite && steps === 0 && standing.catalog.busy_until > Date.now()) return false
      else {
        // A goal that moved with every write would never be reached by the columns that are still being built.
        if (standing.newest[0] - goal >= UNPACKED_CHANGES || goal === 0) goal = standing.newest[0]
        if (!(await packStep(scope, standing, goal, !hasRoomFor(2)))) return true
      }
    }
  } catch (error) {
    if (!(error instanceof StaleRead))
      log('warn', { workspace_id: scope.workspaceId, message: 'Packing columns failed', error: describeError(error) })
  }
  return false
}

type Found = {
  point: string | null
  catalog: string | null
  last_contact_key: number
  contact_count: number
  packed_position: number
  layout_revision: number
}

async function findStanding(scope: Scope): Promise<Standing | 'idle' | 'unlogged'> {
  const layoutRevision = sql`(SELECT total(revision) FROM documents WHERE book = ${scope.book})`
  expectLayout(scope, { afresh: true })
  const [[book], following] = await scope.db.batch([
    sql<Found>`
      SELECT ${NEWEST_POINT} AS point, ${CATALOG} AS catalog, last_contact_key, contact_count, packed_position,
        ${layoutRevision} AS layout_revision
      FROM books WHERE number = ${scope.book} AND status = 'open' AND (needs_packing OR ${IS_BEHIND})`,
    selectEntries(scope, ofBook(scope, sql`packed_position`)),
  ])
  if (!book) return 'idle'
  const [newest, catalog] = [parsePoint(book.point), parseCatalog(book.catalog)]
  if (!newest || !catalog) return 'unlogged'
  return {
    catalog,
    columns: columnsOf(scope, await layoutOf(scope)),
    newest,
    lastKey: book.last_contact_key,
    contactCount: book.contact_count,
    isSameLayout: sql`${layoutRevision} = ${book.layout_revision}`,
    entriesAfter: async (position, to) =>
      position === book.packed_position && to === undefined
        ? following
        : scope.db.all(selectEntries(scope, int(position), to)),
  }
}

function selectEntries(scope: Scope, after: SQL, to?: number): SQL<Entry> {
  const later = sql`changes WHERE book = ${scope.book} AND position > ${after}`
  // No column reads tags, so a long run of such entries is passed in one step.
  const matters = sql`aspects != ${aspectsOf('tags')}`
  const chunkEnd = sql`(SELECT min(position) FROM ${later} AND ${matters}) + ${CHUNK_CONTACTS}`
  return sql`
    SELECT position, stamp, aspects, iif(${matters}, sequences, '[]') AS sequences FROM ${later}
      AND position <= coalesce(${to ?? chunkEnd}, ${Number.MAX_SAFE_INTEGER})
    ORDER BY position`
}

/** Starts the log, with no columns. */
async function start(scope: Scope): Promise<void> {
  const book = sql`books WHERE number = ${scope.book}`
  await scope.db.write([
    failIf(
      sql`NOT EXISTS (SELECT 1 FROM ${book} AND status = 'open' AND logged_version IS NOT version)`,
      () => new StaleRead(),
    ),
    sql`DELETE FROM column_blocks WHERE book = ${scope.book}`,
    sql`DELETE FROM column_catalogs WHERE book = ${scope.book}`,
    sql`
      INSERT INTO column_catalogs (book, generation, revision, busy_until, content)
      VALUES (${scope.book}, ${randomHex(8)}, ${randomHex(8)}, 0, '{}')`,
    ...startLog(scope, [1, randomHex(8)]),
    requestPacking(scope),
  ])
}
