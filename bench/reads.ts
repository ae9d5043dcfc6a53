// Times one scenario, in Tagbook or in a baseline.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Answer } from './api.ts'
import { type Measurement, measure, type Request, type Sampling, sample, summarize } from './measure.ts'
import { queryAt, type Reader } from './reader.ts'
import { PLAIN_PAGES, type Scenario, SORTED_PAGES, TEXT_AGAIN, TEXT_FIRST } from './scenarios.ts'
import type { Tagbook } from './tagbook.ts'

export const FRESH: Sampling = { most: 7, ms: 500, least: 3 }

const FIRST_TIME: Sampling = { most: 3, ms: 0, least: 3 }
const SLOW: Sampling = { most: 10, ms: 800 }
const TURN: Sampling = { most: 20, ms: 1000 }

/** The Worker's log arrives a moment after its answer. */
const LOG_DELAY_MS = 200

export type Bench = { tagbook: Tagbook; reader: Reader; floorOf: Request }

export type Result = {
  matches: number
  warm?: Measurement
  fresh: Measurement
  /** In a fresh isolate that finds nothing in KV either. */
  cold?: Measurement
  floor?: number
  longestCall?: number
  /** The rows that a sorted page's total reads by itself, in a fresh isolate. */
  rowsOfTotal?: number
  /** The p50 of each baseline, by name. */
  rivals: Record<string, number>
}

export async function measureInTagbook(bench: Bench, name: string, scenario: Scenario): Promise<Result> {
  const { tagbook, reader, floorOf } = bench
  const figures = await reader.repeating(scenario, async (read) => {
    if (name in TEXT_FIRST) return firstTimes(tagbook, () => read(tagbook.forget))
    const warm = name in PLAIN_PAGES ? await inTurns(read, floorOf) : await withFloor(read, floorOf)
    const cold = name in TEXT_AGAIN ? undefined : summarize(await sample(() => read(tagbook.forgetKvToo), FRESH))
    // The first fresh isolate may have to leave the answer in KV.
    await read(tagbook.forget)
    return { ...warm, cold, fresh: summarize(await sample(() => read(tagbook.forget), FRESH)) }
  })
  const query = queryAt(scenario, 1)
  const total: Scenario = { query: { ...query, sort: undefined }, asks: 'total' }
  const alone = name in SORTED_PAGES ? await reader.repeating(total, (read) => read(tagbook.forgetKvToo)) : undefined
  const matches = reader.expectations.of(query, scenario, reader.api).total
  return { ...figures, matches, rowsOfTotal: alone?.read, rivals: {} }
}

export function measureInBaseline(reader: Reader, name: string, scenario: Scenario, isPlain: boolean): Promise<number> {
  return reader.repeating(scenario, async (read) => {
    if (name in TEXT_FIRST) return summarize(await sample(read, FIRST_TIME)).p50
    return (isPlain ? summarize(await sample(read, SLOW)) : await measure(read)).p50
  })
}

export async function withFloor(read: Request, floorOf: Request): Promise<{ warm: Measurement; floor: number }> {
  return { warm: await measure(read), floor: (await measure(floorOf)).p50 }
}

/** The machine's speed drifts by a fifth, so a page and the floor are sampled in turns. */
async function inTurns(read: Request, floorOf: Request): Promise<{ warm: Measurement; floor: number }> {
  const [pages, floors]: [Answer<unknown>[], Answer<unknown>[]] = [[], []]
  await read()
  for (let i = 0; i < 10; i++) {
    pages.push(...(await sample(read, TURN)))
    floors.push(...(await sample(floorOf, TURN)))
  }
  return { warm: summarize(pages), floor: summarize(floors).p50 }
}

async function firstTimes(tagbook: Tagbook, read: Request): Promise<Pick<Result, 'fresh' | 'longestCall'>> {
  await sleep(LOG_DELAY_MS)
  tagbook.takeCost()
  const fresh = summarize(await sample(read, FIRST_TIME))
  await sleep(LOG_DELAY_MS)
  const { calls, longest_ms } = tagbook.takeCost()
  return { fresh, longestCall: calls > 0 ? longest_ms : undefined }
}
