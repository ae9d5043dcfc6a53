import type { Stage } from '../../book/definitions'
import { findStage } from '../../crm/fields/built-in'
import { foldCase } from '../../platform/text/fold'
import type { TimeSpan } from '../period'

/** A timeline has the names that stages had at the time. This gives each stage a place: today's first, then removed ones. */
export class StageNames {
  readonly names: string[]

  constructor(private readonly stages: Stage[]) {
    this.names = stages.map(({ name }) => name)
  }

  /** Cuts a span at each renaming, so that a name means one stage throughout each part. */
  partsOf({ start, end }: TimeSpan): TimeSpan[] {
    const times = this.stages.flatMap(({ renames = [] }) => renames.map(({ at }) => at))
    const cuts = [...new Set(times)].filter((at) => at > start && at < end).sort((a, b) => a - b)
    return [start, ...cuts].map((from, i) => ({ start: from, end: cuts[i] ?? end }))
  }

  /** The places of names as they were meant at a time. */
  placesAt(time: number): (name: string | null) => number {
    const known = new Map<string | null, number>()
    return (name) => {
      const place = known.get(name) ?? this.placeOf(name ?? 'Unknown', time)
      known.set(name, place)
      return place
    }
  }

  private placeOf(name: string, time: number): number {
    const isNamed = (other: string): boolean => foldCase(other) === foldCase(name)
    const nameThen = (stage: Stage): string => stage.renames?.find(({ at }) => at > time)?.from ?? stage.name
    // Of two that seem to have had the name, the one that gave it up first had it. The other was made later.
    const givenUp = (stage: Stage): number => stage.renames?.find(({ at }) => at > time)?.at ?? Number.MAX_SAFE_INTEGER
    const [holder] = this.stages.filter((stage) => isNamed(nameThen(stage))).sort((a, b) => givenUp(a) - givenUp(b))
    const stage = holder ?? findStage(this.stages, name)
    if (stage) return this.stages.indexOf(stage)
    const removed = this.names.findIndex(isNamed)
    return removed >= 0 ? removed : this.names.push(name) - 1
  }
}
