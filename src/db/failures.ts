import { TagbookError } from '../errors'

/** Another request changed what this one had read. Nothing was written; reading again helps. */
export class StaleRead extends Error {
  override name = 'StaleRead'
}

/** A unique index refused a row. Nothing was written. */
export class UniqueViolation extends Error {
  override name = 'UniqueViolation'
}

export const NOT_MIGRATED =
  'The database is not migrated. Run `npx wrangler d1 migrations apply DB` with --local (and the same --persist-to) or --remote.'

// D1 tells its failures apart by message alone.
const UNAVAILABLE: [RegExp, string][] = [
  [/no such (table|column)|has no column named/, NOT_MIGRATED],
  [
    /too many (api requests|subrequests)/i,
    'This request needs more D1 calls than the Cloudflare plan allows. What it did is kept: repeat it to continue.',
  ],
  [
    /exceeded maximum db size|storage limit|free tier daily/i,
    'The database has reached a size limit or daily quota of its Cloudflare plan. Free some space, or raise the plan.',
  ],
  [
    /overloaded|connection lost|reset|transient|timeout|timed out|disconnected/i,
    'The database is busy or out of reach. Try again shortly; a write may or may not have been stored.',
  ],
]

/** Turns the D1 failures that a caller can act on into errors of their own. */
export function translateFailure(error: unknown): unknown {
  if (!(error instanceof Error)) return error
  if (error.message.includes('UNIQUE constraint failed')) return new UniqueViolation()
  const known = UNAVAILABLE.find(([pattern]) => pattern.test(error.message))
  return known ? new TagbookError('UNAVAILABLE', known[1]) : error
}
