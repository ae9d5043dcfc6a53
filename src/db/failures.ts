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

// D1 tells its failures apart by message alone.
const UNAVAILABLE: [RegExp, string][] = [
  [/no such (table|column)|has no column named/, NOT_MIGRATED],
  [
    /exceeded maximum db size|storage limit|free tier daily/i,
    'The database has reached a size limit or daily quota of its Cloudflare plan. Free some space, or raise the plan.',
  ],
  [
    /overloaded|connection lost|reset|transient|timeout|timed out|disconnected/i,
    'The database is busy or out of reach. Try again shortly; a write may or may not have been stored.',
  ],
]

/** Whether trying again at once may help. Under overload, or after a reset for time or memory, it only adds load. */
export function isTransient(error: unknown): boolean {
  const passing = /connection lost|code was updated|internal error.*reset|transient|disconnected/i
  return error instanceof Error && passing.test(error.message) && !/overloaded/i.test(error.message)
}

/** Turns the D1 failures that a caller can act on into errors of their own. */
export function translateFailure(error: unknown, hasWritten: boolean): unknown {
  if (!(error instanceof Error)) return error
  if (/too many (api requests|subrequests)/i.test(error.message)) return new Unfinished(hasWritten)
  if (error.message.includes('UNIQUE constraint failed')) return new UniqueViolation()
  const known = UNAVAILABLE.find(([pattern]) => pattern.test(error.message))
  return known ? new TagbookError('UNAVAILABLE', known[1]) : error
}
