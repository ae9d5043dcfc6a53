import type { SQL } from 'drizzle-orm'
import { TagbookError } from '../errors'
import { failIf, type Guard } from './sql'

/** A caller sees this only where the database could not be asked. Otherwise the request is run again. */
export class PreconditionFailed extends TagbookError {
  constructor() {
    super('UNAVAILABLE', 'The database is busy or out of reach. Try again shortly.')
  }
}

/** What a request takes for granted until one database has confirmed it. Its guard goes ahead of the first read there. */
export class Precondition {
  state: 'untested' | 'met' | 'failed' = 'untested'
  readonly guard: Guard

  constructor(
    readonly database: string,
    violation: SQL,
  ) {
    this.guard = failIf(violation, () => {
      this.state = 'failed'
      return new PreconditionFailed()
    })
  }

  /** Of two reads at once, one may pass and the other fail. The failure counts. */
  markMet(): void {
    if (this.state === 'untested') this.state = 'met'
  }
}
