import { commit } from '../../../book/commit'
import { type ContactUpdate, requireUnchanged, updateContacts } from '../../../book/contacts'
import type { Scope } from '../../../book/scope'
import { Unfinished } from '../../../platform/db/failures'
import { retryOnRace } from '../../../platform/db/retry'
import type { Statement } from '../../../platform/db/sql'
import { CHUNK_CONTACTS } from '../../../platform/limits'
import { MAX_REWRITTEN_CONTACTS } from '../limits'
import { findChunk } from './repository'

/** Changes a contact's custom fields in place. It sees them as they are now, which may not be as a scan found them. */
export type Edit = (values: Map<string, unknown>) => void

/** `taken` is how many of the keys, from the first on, the statements deal with. */
export type Chunk = { statements: Statement[]; changed: number; taken: number }

/** `keys` are in rising order. */
export async function firstChunk(scope: Scope, keys: number[], edit: Edit): Promise<Chunk> {
  const asked = keys.slice(0, CHUNK_CONTACTS)
  const rows = asked.length > 0 ? await findChunk(scope, asked) : []
  const updates = rows.flatMap((before): ContactUpdate | [] => {
    const values = new Map(Object.entries(JSON.parse(before.custom_fields)))
    edit(values)
    const custom_fields = JSON.stringify(Object.fromEntries(values))
    return custom_fields === before.custom_fields ? [] : { before, after: { ...before, custom_fields } }
  })
  const last = rows.at(-1)
  return {
    statements: [...requireUnchanged(updates.map(({ before }) => before)), ...updateContacts(scope.quiet, updates)],
    changed: updates.length,
    taken: last && !last.is_last ? asked.indexOf(last.key) + 1 : asked.length,
  }
}

/** Rewrites stored values in chunks, each a commit of its own, and stops before a request's CPU time is used up. */
export class Rewriter {
  private changed = 0

  constructor(readonly scope: Scope) {}

  /** Returns how many contacts it has changed. */
  async rewrite(keys: number[], edit: Edit): Promise<number> {
    const start = this.changed
    for (let done = 0; done < keys.length; ) {
      if (this.changed >= MAX_REWRITTEN_CONTACTS) throw new Unfinished(true)
      const { changed, taken } = await retryOnRace(async () => {
        const chunk = await firstChunk(this.scope, keys.slice(done, done + CHUNK_CONTACTS), edit)
        if (chunk.changed > 0) await commit(this.scope, chunk.statements)
        return chunk
      })
      this.changed += changed
      done += taken
    }
    return this.changed - start
  }
}
