// What a run has done so far, held to its limits.
import { KB } from '../../platform/limits'
import { Halt } from '../engine/halt'
import { MAX_CTX_CALLS, MAX_LOG_BYTES, MAX_LOG_LINES, MAX_MAIL_PER_RUN, MAX_SUMMARY_LENGTH } from '../limits'
import type { Progress } from './repository'
import type { Change, Counts } from './schemas'

export const NO_COUNTS: Counts = { calls: 0, refused: 0, changes: 0, mail: 0 }

/** As SQLite gives it back, and with a mark where it was cut. */
export function shortened(text: string, length: number): string {
  return (text.length > length ? `${text.slice(0, length - 1)}…` : text).replaceAll('\0', '\uFFFD').toWellFormed()
}

export class Journal {
  readonly counts = { ...NO_COUNTS }
  private readonly lines: string[] = []
  private readonly changes: Change[] = []
  private logBytes = 0

  log(line: string): void {
    this.logBytes += new TextEncoder().encode(JSON.stringify(line)).length
    if (this.lines.length === MAX_LOG_LINES || this.logBytes > MAX_LOG_BYTES)
      throw new Halt(`The log is full: it holds ${MAX_LOG_LINES} lines and ${MAX_LOG_BYTES / KB} KB. Log less.`)
    this.lines.push(line.toWellFormed())
  }

  countCall(): void {
    if (this.counts.calls === MAX_CTX_CALLS)
      throw new Halt(`A run can make ${MAX_CTX_CALLS} calls of ctx. Do less in one run.`)
    this.counts.calls++
  }

  requireRoomForMail(): void {
    if (this.counts.mail === MAX_MAIL_PER_RUN)
      throw new Halt(`A run can send ${MAX_MAIL_PER_RUN} messages. For more, tag the contacts and send a campaign.`)
  }

  record(change: Change, isMade: boolean): void {
    if (isMade) this.counts.changes++
    this.changes.push({ ...change, summary: shortened(change.summary, MAX_SUMMARY_LENGTH) })
  }

  get progress(): Progress {
    const { counts, lines, changes } = this
    return { counts: JSON.stringify(counts), log: JSON.stringify(lines), changes: JSON.stringify(changes) }
  }
}
