import { z } from '@hono/zod-openapi'
import { v7 as uuid } from 'uuid'
import type { BookTable } from '../../book/book-table'
import { DumpPosition, readPage } from '../../book/dump'
import { bookTables } from '../../book/feature'
import { countersOf } from '../../book/fill'
import { Sequence } from '../../book/key-range'
import { selectBook } from '../../book/lifecycle'
import type { Scope } from '../../book/scope'
import { LATEST_MIGRATION } from '../../platform/db/latest-migration'
import { only } from '../../platform/db/sql'
import type { Download } from '../../platform/files/schemas'
import { Cursors } from '../../platform/pages'
import { Id, isoTime } from '../../platform/schemas'
import { BACKUP_FORMAT, writeLine } from './format'
import { findEntries, findNewest, selectMerge } from './repository'

export function lastingTables(scope: Scope): BookTable[] {
  return bookTables(scope).filter(({ kind }) => kind === 'lasting')
}

const Position = z.object({
  backup: Id,
  line: z.int().min(1),
  since: z.object({ event: Sequence, tag: Sequence }),
  at: DumpPosition.optional(),
})

type Position = z.infer<typeof Position>

/** A cursor from before an upgrade is refused, since that may have added tables or changed their order. */
function cursorsOf(scope: Scope): Cursors<Position> {
  const names = lastingTables(scope).map(({ name }) => name)
  const isKnown = ({ at }: Position): boolean => !at || names.includes(at.table)
  return new Cursors(`backup ${scope.workspaceId} ${LATEST_MIGRATION} ${names}`, Position.refine(isKnown))
}

/** The workspace stays in use meanwhile: each row is as it was at some moment of the backup. */
export async function backUp(scope: Scope, cursor: string | undefined): Promise<Download> {
  const [cursors, entries] = [cursorsOf(scope), await findEntries(scope)]
  const resumed = cursors.read(cursor)
  const start = resumed ?? {
    backup: uuid(),
    line: 1,
    since: await findNewest(scope),
    at: { table: only(lastingTables(scope)).name },
  }
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const encoder = new TextEncoder()
    if (!resumed) {
      const about = { format: BACKUP_FORMAT, migration: LATEST_MIGRATION, created_at: isoTime(Date.now()) }
      yield encoder.encode(
        await writeLine({ backup: start.backup, line: 0, ...about, ...entries, next: cursors.write(start) }),
      )
    }
    for await (const line of linesFrom(scope, start)) yield encoder.encode(line)
  }
  const filename = `${entries.workspace.slug}-${isoTime(Date.now()).slice(0, 10)}.tagbook.ndjson`
  return { filename, type: 'application/x-ndjson', chunks: chunks() }
}

async function* linesFrom(scope: Scope, { backup, line, since, at }: Position): AsyncGenerator<string> {
  const isWhole = scope.requireStatus('open', 'frozen')
  while (at) {
    const { next, ...rows } = await readPage(scope, lastingTables(scope), at, [isWhole])
    at = next
    if (rows.rows.length === 0) continue
    yield writeLine({ backup, line: line++, ...rows, next: cursorsOf(scope).write({ backup, line, since, at }) })
  }
  const [books, merges] = await scope.db.batch([selectBook(scope), selectMerge(scope, since), isWhole])
  // Rows that a merge has moved may have been read on neither side.
  const ending =
    merges.length > 0
      ? { void: 'Tags or contacts were merged during this backup. Take another.' }
      : { end: countersOf(only(books)) }
  yield writeLine({ backup, line, ...ending })
}
