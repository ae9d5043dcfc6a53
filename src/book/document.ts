import { type SQL, sql } from 'drizzle-orm'
import { StaleRead } from '../platform/db/failures'
import { retryOnRace } from '../platform/db/retry'
import { failIf, type Statement } from '../platform/db/sql'
import { invalid } from '../platform/errors'
import { MAX_DOCUMENT_BYTES } from '../platform/limits'
import { fitsBytes } from '../platform/text/bytes'
import { commit } from './commit'
import type { Scope } from './scope'

/** `alongside` commits with the new content, unless that is what was there. */
export type Edit<Content> = { content: Content; alongside: Statement[] }

/** Something small that a workspace has one of, stored as JSON. Until it is first changed, it takes no row. */
export class Document<Content extends object> {
  constructor(
    private readonly name: string,
    private readonly fallback: Content,
    /** Commits with every change. */
    private readonly onChange?: (scope: Scope) => Statement,
    /** Fills in, below the top level, what an earlier release did not store. */
    private readonly complete: (stored: Content) => Content = (stored) => stored,
  ) {}

  /** The stored JSON, or null. */
  content(scope: Scope): SQL {
    return sql`(SELECT content FROM ${this.rowOf(scope)})`
  }

  /** What a later release has added comes from the fallback. */
  parse(content: string | null | undefined): Content {
    return content ? this.complete({ ...this.fallback, ...JSON.parse(content) }) : this.fallback
  }

  async read(scope: Scope): Promise<Content> {
    return this.parse((await this.find(scope))?.content)
  }

  /** `edit` runs again where another request gets in between. */
  change(scope: Scope, edit: (current: Content) => Edit<Content> | Promise<Edit<Content>>): Promise<Content> {
    return retryOnRace(async () => {
      const { revision = 0, content: stored } = (await this.find(scope)) ?? {}
      const { content, alongside } = await edit(this.parse(stored))
      const json = JSON.stringify(content)
      if (json === JSON.stringify(this.parse(stored))) return content
      if (!fitsBytes(json, MAX_DOCUMENT_BYTES)) {
        throw invalid({ path: '', message: `A workspace's ${this.name} can take ${MAX_DOCUMENT_BYTES} bytes in all` })
      }
      await commit(scope, [
        failIf(sql`coalesce((SELECT revision FROM ${this.rowOf(scope)}), 0) != ${revision}`, () => new StaleRead()),
        ...alongside,
        ...(this.onChange ? [this.onChange(scope)] : []),
        sql`
          INSERT INTO documents (book, name, revision, content) VALUES (${scope.book}, ${this.name}, 1, ${json})
          ON CONFLICT DO UPDATE SET revision = revision + 1, content = excluded.content`,
      ])
      return content
    })
  }

  private rowOf(scope: Scope): SQL {
    return sql`documents WHERE book = ${scope.book} AND name = ${this.name}`
  }

  private find(scope: Scope): Promise<{ revision: number; content: string } | undefined> {
    return scope.db.first(
      sql<{ revision: number; content: string }>`SELECT revision, content FROM ${this.rowOf(scope)}`,
    )
  }
}
