// Where each contact was when a period began and ended. No history of stages is stored but the timelines, so this goes
// back from today: a contact was in the stage that its next move left, or else in the one that it is in now.

import type { Stage } from '../../book/definitions'
import { keysIn, sequenceOf } from '../../book/key-range'
import { inStages } from '../../crm/contacts/filter/condition'
import { membersOf } from '../../crm/contacts/filter/members'
import type { Selection } from '../../crm/contacts/filter/selection'
import { DAY_MS } from '../../platform/schemas'
import { findFirstSequences } from '../contacts-repository'
import { REPORT_ROWS_PER_READ } from '../limits'
import type { Period } from '../period'
import { findMoves } from '../timeline-repository'
import { StageNames } from './stage-names'

/** Counts by two places of stages. */
export class Pairs {
  private readonly counts: number[][] = []

  add(from: number, to: number): void {
    this.counts[from] ??= []
    const row = this.counts[from]
    row[to] = (row[to] ?? 0) + 1
  }

  list(): Pair[] {
    return this.counts.flatMap((row, from) => row.flatMap((count, to) => ({ from, to, count })))
  }
}

export type Pair = { from: number; to: number; count: number }

/** `earlier` and `added` go from where contacts began to where they ended. */
export type Paths = { names: string[]; moves: Pair[]; earlier: Pair[]; added: Pair[] }

export async function tracePaths({ scope, index }: Selection, stages: Stage[], period: Period): Promise<Paths> {
  // Ahead of the moves, so that a move made meanwhile is among them and takes its contact back.
  const members = await membersOf(
    index,
    stages.map((stage) => inStages([stage])),
  )
  const [firstAdded = 0, firstLater = 0] = await findFirstSequences(scope, [period.start, period.end])
  const [stageNames, moves] = [new StageNames(stages), new Pairs()]
  // By sequence: a place plus 1, or 0 for none.
  const perContact = (): Uint16Array => new Uint16Array(firstLater)
  const [began, reached, ended] = [perContact(), perContact(), perContact()]

  const spans = [period, ...(period.last < period.today ? [{ start: period.end, end: Date.now() + DAY_MS }] : [])]
  for (const part of spans.flatMap((span) => stageNames.partsOf(span))) {
    const placeOf = stageNames.placesAt(part.start)
    for await (const found of findMoves(scope, part))
      for (const move of found) {
        const [{ sequence }, from, to] = [move, placeOf(move.from), placeOf(move.to)]
        if (sequence >= firstLater) continue
        began[sequence] ||= from + 1
        if (part.start >= period.end) ended[sequence] ||= from + 1
        // Only the timelines of merged duplicates lead to one stage twice in a row.
        else if (reached[sequence] !== to + 1) {
          reached[sequence] = to + 1
          moves.add(from, to)
        }
      }
  }

  const [earlier, added] = [new Pairs(), new Pairs()]
  for (const [now, bits] of members.entries())
    for (const keys of keysIn(scope, bits, REPORT_ROWS_PER_READ))
      for (const sequence of keys.map(sequenceOf).filter((each) => each < firstLater)) {
        const cohort = sequence < firstAdded ? earlier : added
        cohort.add((began[sequence] || now + 1) - 1, (ended[sequence] || now + 1) - 1)
      }
  return { names: stageNames.names, moves: moves.list(), earlier: earlier.list(), added: added.list() }
}
