import { TagbookError } from '../errors'

/** Another request changed what this one had read. Nothing was written; reading again helps. */
export class StaleRead extends Error {
  override name = 'StaleRead'
}

/** A unique index refused a row. Nothing was written. */
export class UniqueViolation extends Error {
  override name = 'UniqueViolation'
}

/** The request has made all the D1 calls that it may. */
export class Unfinished extends TagbookError {
  constructor(hasWritten: boolean) {
    const advice = hasWritten ? 'What it did is kept: repeat it to continue.' : 'Ask for less at a time.'
    super('UNAVAILABLE', `This is too much for the D1 calls of one request. ${advice}`, { unfinished: hasWritten })
  }
}

export const NOT_MIGRATED =
  'A database is not migrated. Run `npx wrangler d1 migrations apply DB`, and the same for any DB_1, with --local (and the same --persist-to) or --remote.'

const OUT_OF_REACH = 'The database is busy or out of reach. Try again shortly; a write may or may not have been stored.'
const FULL =
  'The database has reached a size limit or daily quota of its Cloudflare plan. Free some space, or raise the plan.'

/** `isPassing` where trying again at once may help. Under overload, or after a reset for time or memory, it only adds load. */
type Outage = { cause: string; pattern: RegExp; isPassing?: true; advice?: string }

// D1 tells its failures apart by message alone. The first that fits counts.
const OUTAGES: Outage[] = [
  { cause: 'not_migrated', pattern: /no such (table|column)|has no column named/, advice: NOT_MIGRATED },
  { cause: 'full', pattern: /exceeded maximum db size|storage limit/i, advice: FULL },
  { cause: 'daily_quota', pattern: /free tier daily/i, advice: FULL },
  { cause: 'overloaded', pattern: /overloaded/i },
  { cause: 'connection_lost', pattern: /connection lost|disconnected/i, isPassing: true },
  { cause: 'code_updated', pattern: /code was updated/i, isPassing: true },
  { cause: 'internal_error', pattern: /internal error/i, isPassing: true },
  { cause: 'unresolved', pattern: /transient/i, isPassing: true },
  { cause: 'timeout', pattern: /timeout|timed out/i },
  { cause: 'memory_limit', pattern: /memory limit/i },
  { cause: 'cpu_limit', pattern: /cpu time limit/i },
  { cause: 'reset', pattern: /reset/i },
]

function outageOf(error: unknown): Outage | undefined {
  return error instanceof Error ? OUTAGES.find(({ pattern }) => pattern.test(error.message)) : undefined
}

class DatabaseUnavailable extends TagbookError {
  constructor({ cause, advice = OUT_OF_REACH }: Outage, { message }: Error) {
    super('UNAVAILABLE', advice)
    // Cloudflare's support finds an internal error by its reference.
    this.logged = { d1: cause, reference: /internal error; reference = ([a-z0-9]{1,64})\b/.exec(message)?.[1] }
  }
}

export function isTransient(error: unknown): boolean {
  return outageOf(error)?.isPassing === true
}

/** Turns the D1 failures that a caller can act on into errors of their own. */
export function translateFailure(error: unknown, hasWritten: boolean): unknown {
  if (!(error instanceof Error)) return error
  if (/too many (api requests|subrequests)/i.test(error.message)) return new Unfinished(hasWritten)
  if (error.message.includes('UNIQUE constraint failed')) return new UniqueViolation()
  const outage = outageOf(error)
  return outage ? new DatabaseUnavailable(outage, error) : error
}
