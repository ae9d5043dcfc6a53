// Every rate is a share of the messages that were sent, as on a campaign's own page.

import type { Bits } from '../../book/index/bits'
import { hasBit } from '../../book/index/bits'
import type { Scope } from '../../book/scope'
import { Selection } from '../../crm/contacts/filter/selection'
import { getSegment } from '../../crm/segments/service'
import { retryOnRace } from '../../platform/db/retry'
import type { Cell } from '../csv'
import { shareOf } from '../schemas'
import type { MessageGroup } from './repository'
import { type Compared, MAIL_COUNTS, OUTCOMES, type Outcome, type Rates } from './schemas'

export type ComparedSegment = { segment_id: string; name: string; members: Bits }

export async function segmentsToCompare(scope: Scope, ids: string[] = []): Promise<ComparedSegment[]> {
  const segments: ComparedSegment[] = []
  for (const segment_id of new Set(ids)) {
    const { name } = await getSegment(scope, segment_id)
    const members = await retryOnRace(async () => (await Selection.of(scope, { segment_id }, 'read')).members())
    segments.push({ segment_id, name, members })
  }
  return segments
}

export function ratesOf(found: Partial<Rates['counts']>): Rates {
  const { sent = 0, delivered = 0, opened = 0, clicked = 0, bounced = 0, complained = 0, unsubscribed = 0 } = found
  const counts = { sent, delivered, opened, clicked, bounced, complained, unsubscribed }
  // Object.fromEntries forgets the names.
  const rates = Object.fromEntries(OUTCOMES.map((name) => [name, shareOf(counts[name], sent)])) as Record<
    Outcome,
    number | null
  >
  return { counts, rates }
}

/** Adds up messages, for everyone and for each segment. */
export class MessageTally {
  private readonly everyone: Partial<Rates['counts']> = {}
  private readonly parts: (ComparedSegment & { counts: Partial<Rates['counts']> })[]

  constructor(segments: ComparedSegment[]) {
    this.parts = segments.map((segment) => ({ ...segment, counts: {} }))
  }

  add({ fate, count, sequences }: MessageGroup): void {
    const names = MAIL_COUNTS.filter((_, bit) => fate & (1 << bit))
    if (names.length === 0) return
    const contacts: number[] = JSON.parse(sequences ?? '[]')
    for (const name of names) this.everyone[name] = (this.everyone[name] ?? 0) + count
    for (const { members, counts } of this.parts) {
      const own = contacts.reduce((sum, sequence) => sum + Number(hasBit(members, sequence)), 0)
      for (const name of names) counts[name] = (counts[name] ?? 0) + own
    }
  }

  present(): Compared {
    const by_segment = this.parts.map(({ segment_id, name, counts }) => ({ segment_id, name, ...ratesOf(counts) }))
    return { ...ratesOf(this.everyone), by_segment }
  }
}

export const RATE_COLUMNS = [...MAIL_COUNTS, ...OUTCOMES.map((name) => `${name}_rate`)]

export function rateCells({ counts, rates }: Rates): Cell[] {
  return [...MAIL_COUNTS.map((name) => counts[name]), ...OUTCOMES.map((name) => rates[name])]
}

/** A row for everyone, whose segment is empty, and one for each segment. Each begins with `cells`. */
export function comparedRows(cells: Cell[], compared: Compared): Cell[][] {
  return [{ ...compared, name: null }, ...compared.by_segment].map((part) => [...cells, part.name, ...rateCells(part)])
}
