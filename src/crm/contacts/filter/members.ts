// The contacts that meet a condition, as bits. Each part comes from the cheapest place that has it: a bitmap, a packed
// column, an earlier answer or a scan. The parts may be of different ages, so the whole then catches up with the log.

import { BitmapReader } from '../../../book/index/bitmap-reader'
import { type Bits, combine, countBits, invert, resized } from '../../../book/index/bits'
import { LostPoint, type Point } from '../../../book/index/changes'
import { forgetHeld } from '../../../book/index/held'
import type { IndexReader } from '../../../book/index/reader'
import { readList } from '../../../book/lists'
import { MIN_CHANGES_CAUGHT_UP, MIN_SAVED_SCAN_ROWS, TESTED_SHARE } from '../limits'
import { catchUp, changesWorth, type Draft, searchIn, testEach } from './catch-up'
import { type Condition, isByClock } from './condition'
import { heldAnswer, holdAnswer } from './held-answers'
import type { Plan } from './plan'
import { planOf, sourcesIn } from './plan'
import { findSavedAnswer, saveAnswer } from './saved-answers'
import { scan } from './scan'

/** `isKept` where it comes from an earlier answer. Its bits must not be changed. */
export type Answer = { bits: Bits; isKept: boolean }

/** For what a request is about: it is also looked for in KV, and kept there. */
export function answerTo(index: IndexReader, condition: Condition): Promise<Answer> {
  return withoutLostPoints(index, async (trustsKv) => {
    const held = heldAnswer(index, condition)
    if (held) return { bits: await finish(index, { ...held }), isKept: true }
    const evaluation = new Evaluation(index, condition, trustsKv)
    if (!index.holds || evaluation.needsNoKv)
      return { bits: await finish(index, await evaluation.run()), isKept: evaluation.isKept }
    const { draft, isKept } = await throughKv(index, condition, trustsKv, () => evaluation.run(), 0)
    return { bits: await finish(index, draft), isKept }
  })
}

/** The members of each condition, all at one moment. Their bits must not be changed. */
export function membersOf(index: IndexReader, conditions: Condition[]): Promise<Bits[]> {
  return withoutLostPoints(index, async (trustsKv) => {
    const drafts: Draft[] = []
    for (const condition of conditions) {
      const held = heldAnswer(index, condition)
      drafts.push(held ? { ...held } : await new Evaluation(index, condition, trustsKv).run())
    }
    await catchUp(index, drafts)
    for (const draft of drafts) holdAnswer(index, draft)
    return drafts.map(({ bits }) => bits)
  })
}

async function finish(index: IndexReader, draft: Draft): Promise<Bits> {
  await catchUp(index, [draft])
  holdAnswer(index, draft)
  return draft.bits
}

/** A point is lost where the database has been restored to an earlier time, or the log has been cut short or ended. */
async function withoutLostPoints<Result>(
  index: IndexReader,
  work: (trustsKv: boolean) => Promise<Result>,
): Promise<Result> {
  for (const trustsKv of [true, false]) {
    try {
      return await work(trustsKv)
    } catch (error) {
      if (!(error instanceof LostPoint)) throw error
      forgetHeld(index.scope.workspaceId)
    }
  }
  index.ignoreLog()
  return work(false)
}

/** Takes an earlier answer where there is one, and keeps a new one of at least `fewestRows`, or one that was far behind. */
async function throughKv(
  index: IndexReader,
  condition: Condition,
  trustsKv: boolean,
  answerAnew: () => Promise<Draft>,
  fewestRows: number,
): Promise<{ draft: Draft; isKept: boolean }> {
  const earlier = trustsKv ? (heldAnswer(index, condition) ?? (await findSavedAnswer(index, condition))) : undefined
  const behind = index.changesSince(earlier?.points[0])
  const isKept = earlier !== undefined && behind <= changesWorth(earlier.rows, condition)
  const draft = isKept ? { ...earlier } : await answerAnew()
  if (isKept && behind <= MIN_CHANGES_CAUGHT_UP) return { draft, isKept }
  await finish(index, draft)
  if (draft.rows >= fewestRows) await saveAnswer(index, draft)
  return { draft, isKept }
}

class Evaluation {
  private readonly points: Point[]
  private readonly plan: Plan
  private readonly bitmaps: BitmapReader
  private rows = 0
  /** Whether all of it has come from an earlier scan. */
  isKept = false

  constructor(
    private readonly index: IndexReader,
    private readonly condition: Condition,
    private readonly trustsKv: boolean,
  ) {
    // The sets are only long enough for the contacts of the request's start.
    this.points = index.start ? [index.start] : []
    this.plan = planOf(index, condition)
    const wanted = sourcesIn(this.plan).flatMap((source) => (source.from === 'bitmap' ? source.bitmap : []))
    const worth = changesWorth(2 * index.lastBlock, condition)
    this.bitmaps = new BitmapReader(index, wanted, (point) => index.changesSince(point) <= worth)
  }

  /** Where the isolate holds all the parts, a scan sees to KV itself, or the question never comes again. */
  get needsNoKv(): boolean {
    const isAtHand = (source: Plan): boolean =>
      source.from === 'bitmap' || (source.from === 'column' && source.packed.isHeld)
    return (
      this.plan.from === 'scan' ||
      isByClock(this.condition) ||
      (this.bitmaps.isHeld && sourcesIn(this.plan).every(isAtHand))
    )
  }

  async run(): Promise<Draft> {
    const bits = await this.evaluate(this.plan)
    return { condition: this.condition, bits, points: this.points, rows: this.rows }
  }

  /** Gives bits of its own. */
  private async evaluate(plan: Plan): Promise<Bits> {
    const { index } = this
    switch (plan.from) {
      case 'not':
        return invert(await this.evaluate(plan.of[0]))
      case 'all':
      case 'any': {
        const bits = new Uint8Array(index.length).fill(plan.from === 'all' ? 0xff : 0)
        for (const part of plan.of) {
          const isFew = plan.from === 'all' && part.from === 'scan' && this.isFew(bits, part.condition)
          combine(plan.from, bits, await (isFew ? testEach(index, part.condition, bits) : this.evaluate(part)))
        }
        return bits
      }
      case 'bitmap': {
        const { bits, point } = await this.bitmaps.get(plan.bitmap.name)
        return this.use(bits, point, index.lastBlock)
      }
      case 'column': {
        const { bits, unknown } = await plan.packed.match(plan.test.ranges)
        if (unknown) combine('any', bits, await testEach(index, plan.condition, unknown))
        return this.use(bits, plan.packed.point, 2 * index.lastBlock)
      }
      case 'list':
        return this.use(await readList(index, plan.id), undefined, index.lastBlock)
      case 'scan': {
        const { bits, points, rows } = await this.scanned(plan.condition)
        return this.use(bits, points[0], rows)
      }
    }
  }

  /** Whether testing these contacts costs less than finding all who meet a condition. A search may have few hits. */
  private isFew(bits: Bits, condition: Condition): boolean {
    const most = (this.index.book.contact_count * TESTED_SHARE) / (searchIn(condition) ? 5 : 1)
    return !heldAnswer(this.index, condition) && countBits(bits) <= Math.max(most, MIN_CHANGES_CAUGHT_UP)
  }

  private use(bits: Bits, point: Point | undefined, rows: number): Bits {
    if (point) this.points.push(point)
    this.rows += rows
    return resized(bits, this.index.length)
  }

  private async scanned(condition: Condition): Promise<Draft> {
    const { index } = this
    const { start, book } = index
    const scanAnew = async (): Promise<Draft> => ({
      condition,
      ...(await scan(index, condition)),
      points: start ? [start] : [],
    })
    if (!start || isByClock(condition) || book.contact_count < MIN_SAVED_SCAN_ROWS) return scanAnew()
    const { draft, isKept } = await throughKv(index, condition, this.trustsKv, scanAnew, MIN_SAVED_SCAN_ROWS)
    this.isKept = isKept && this.plan.from === 'scan'
    return draft
  }
}
