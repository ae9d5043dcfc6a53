import { type SQL, sql } from 'drizzle-orm'
import { SQLiteAsyncDialect } from 'drizzle-orm/sqlite-core'
import { TagbookError } from '../errors'
import { GIVE_WAY_MS, LONG_CALL_MS, MAX_D1_CALLS } from '../limits'
import { roundMs } from '../log'
import { translateFailure } from './failures'
import { Guard, type Statement } from './sql'

/** What one request has cost so far, summed from D1's own `meta`. */
export class Cost {
  calls = 0
  read = 0
  written = 0
  duration = 0
  longestCall = 0
  count?: 'hit' | 'miss'

  /** As the log shows it. */
  toJSON(): Record<string, number> {
    const { calls, read, written } = this
    return { calls, read, written, ms: roundMs(this.duration), longest_ms: roundMs(this.longestCall) }
  }

  /** Adds one call, and returns how long it ran. */
  add(statements: D1Meta[]): number {
    const sum = (figure: 'rows_read' | 'rows_written' | 'duration'): number =>
      statements.reduce((total, meta) => total + meta[figure], 0)
    this.read += sum('rows_read')
    this.written += sum('rows_written')
    this.duration += sum('duration')
    this.longestCall = Math.max(this.longestCall, sum('duration'))
    return sum('duration')
  }
}

type RowOf<S> = S extends SQL<infer Row> ? Row : S extends { _: { result: (infer Row)[] } } ? Row : never

export type Results<Statements> = { -readonly [I in keyof Statements]: RowOf<Statements[I]>[] }

const dialect = new SQLiteAsyncDialect()

/** One request's handle on a D1 database. */
export class Database {
  private lastCallMs = 0

  constructor(
    private readonly binding: D1Database,
    readonly cost: Cost,
  ) {}

  /** Runs the statements in one call and one transaction. */
  async batch<const Statements extends readonly Statement[]>(statements: Statements): Promise<Results<Statements>> {
    if (this.cost.calls >= MAX_D1_CALLS) {
      throw new TagbookError(
        'UNAVAILABLE',
        'This change is too large for one request. What it did is kept: repeat the same call to continue.',
      )
    }
    const prepared = statements.map((statement, index) => this.prepare(statement, index))
    // D1 runs one query at a time. After a long one, others get a turn before this request has another.
    if (this.lastCallMs >= LONG_CALL_MS) await scheduler.wait(GIVE_WAY_MS)
    this.cost.calls++
    const results = await this.binding.batch(prepared).catch((error: unknown) => {
      throw failedGuard(statements, error)?.error() ?? translateFailure(error)
    })
    this.lastCallMs = this.cost.add(results.map((result) => result.meta))
    // D1's rows are untyped; each statement declares its own.
    return results.map((result) => result.results) as Results<Statements>
  }

  async all<S extends Statement>(statement: S): Promise<RowOf<S>[]> {
    const [rows] = await this.batch([statement])
    return rows
  }

  async first<S extends Statement>(statement: S): Promise<RowOf<S> | undefined> {
    const [row] = await this.all(statement)
    return row
  }

  /** A page and, where `count` is given, its total, both from one state of the database. */
  async list<S extends Statement>(
    page: S,
    count: SQL<{ total: number }> | false,
  ): Promise<{ rows: RowOf<S>[]; total: number | null }> {
    if (!count) return { rows: await this.all(page), total: null }
    const [rows, [counted]] = await this.batch([page, count])
    return { rows, total: counted?.total ?? 0 }
  }

  private prepare(statement: Statement, index: number): D1PreparedStatement {
    // Only an error undoes a batch, and RAISE works only in triggers. A bad JSON path is an error
    // whose message quotes the path, which tells the guards apart.
    const query = dialect.sqlToQuery(
      statement instanceof Guard
        ? sql`SELECT json_extract('{}', ${`guard:${index}`}) WHERE ${statement.condition}`
        : statement.getSQL(),
    )
    return this.binding.prepare(query.sql).bind(...query.params)
  }
}

function failedGuard(statements: readonly Statement[], error: unknown): Guard | undefined {
  const statement = statements[Number(/'guard:(\d+)'/.exec(String(error))?.[1])]
  return statement instanceof Guard ? statement : undefined
}
