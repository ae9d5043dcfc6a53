import { type SQL, sql } from 'drizzle-orm'
import { D1_RETRIES, GIVE_WAY_MS, LONG_CALL_MS, SPARE_D1_SHARE } from '../limits'
import { roundMs } from '../log'
import { compile } from './compile'
import { isTransient, translateFailure, Unfinished } from './failures'
import type { Precondition } from './precondition'
import { Guard, type Statement } from './sql'

/** What one request has cost so far, summed from D1's own `meta`. */
export class Cost {
  calls = 0
  read = 0
  written = 0
  duration = 0
  longestCall = 0
  count?: 'hit' | 'miss'

  constructor(readonly maxCalls: number) {}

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

const FIRST_RETRY_MS = 25

type ExtraRead = { statement: Statement; onRows: (rows: unknown[]) => void }

export type DatabaseOptions = {
  /** Statements that go ahead of every read, and of every write, in the same transaction. */
  beforeRead?: Statement[]
  beforeWrite?: () => Promise<Statement[]>
  /** Takes the place of `beforeRead` until it is met, so it must imply that. */
  precondition?: Precondition
  /** The last calls of a request are kept for storing its answer. */
  usesSpareCalls?: boolean
}

/** One request's handle on a D1 database. */
export class Database {
  /** As of the last call. */
  bytes = 0
  lastCallMs = 0
  private extraReads: ExtraRead[] = []

  constructor(
    private readonly binding: Pick<D1Database, 'prepare' | 'batch'>,
    readonly cost: Cost,
    private readonly options: DatabaseOptions = {},
  ) {}

  /** Runs reads in one call and one transaction, and again after a passing failure. */
  async batch<const Statements extends readonly Statement[]>(statements: Statements): Promise<Results<Statements>> {
    const { precondition, beforeRead = [] } = this.options
    const before = precondition && precondition.state !== 'met' ? [precondition.guard] : beforeRead
    const results = await this.run(before, statements, D1_RETRIES)
    precondition?.markMet()
    if (results.some(({ meta }) => meta.rows_written > 0)) throw new Error('A write belongs in Database.write')
    return rowsOf(results)
  }

  /** Runs writes in one call and one transaction. It may commit and still fail, so it is tried again only if told that twice does no harm. */
  async write<const Statements extends readonly Statement[]>(
    statements: Statements,
    { isRepeatable = false } = {},
  ): Promise<Results<Statements>> {
    return rowsOf(await this.run((await this.options.beforeWrite?.()) ?? [], statements, isRepeatable ? D1_RETRIES : 0))
  }

  /** Lets a small read go along with the next call, whichever that is, to save one of its own. */
  readAlong<Row>(statement: SQL<Row>, onRows: (rows: Row[]) => void): void {
    this.extraReads.push({ statement, onRows: (rows) => onRows(rows as Row[]) })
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

  private async run(before: Statement[], own: readonly Statement[], retries: number): Promise<D1Result[]> {
    const extraReads = this.extraReads.splice(0)
    const statements = [...before, ...own, ...extraReads.map(({ statement }) => statement)]
    const prepared = statements.map((statement, index) => this.prepare(statement, index))
    // D1 runs one query at a time. After a long one, others get a turn before this request has another.
    if (this.lastCallMs >= LONG_CALL_MS) await scheduler.wait(GIVE_WAY_MS)
    for (let tries = 0; ; tries++) {
      const { calls, maxCalls, written } = this.cost
      if (calls >= maxCalls * (this.options.usesSpareCalls ? 1 : 1 - SPARE_D1_SHARE)) throw new Unfinished(written > 0)
      this.cost.calls++
      try {
        const results = await this.binding.batch(prepared)
        this.lastCallMs = this.cost.add(results.map((result) => result.meta))
        this.bytes = results[0]?.meta.size_after ?? 0
        for (const { onRows } of extraReads.toReversed()) onRows(results.pop()?.results ?? [])
        return results.slice(before.length)
      } catch (error) {
        const guard = failedGuard(statements, error)
        if (guard || tries === retries || !isTransient(error))
          throw (await guard?.error()) ?? translateFailure(error, written > 0)
        await scheduler.wait(Math.random() * FIRST_RETRY_MS * 4 ** tries)
      }
    }
  }

  private prepare(statement: Statement, index: number): D1PreparedStatement {
    // Only an error undoes a batch, and RAISE works only in triggers. A bad JSON path is an error
    // whose message quotes the path, which tells the guards apart.
    const query = compile(
      statement instanceof Guard
        ? sql`SELECT json_extract('{}', ${`guard:${index}`}) WHERE ${statement.condition}`
        : statement.getSQL(),
    )
    return this.binding.prepare(query.sql).bind(...query.params)
  }
}

function rowsOf<Statements>(results: D1Result[]): Results<Statements> {
  // D1's rows are untyped; each statement declares its own.
  return results.map((result) => result.results) as Results<Statements>
}

function failedGuard(statements: readonly Statement[], error: unknown): Guard | undefined {
  const statement = statements[Number(/'guard:(\d+)'/.exec(String(error))?.[1])]
  return statement instanceof Guard ? statement : undefined
}
