// The contacts that meet a condition, as bits. Each part comes from the cheapest place that has it: a bitmap, a packed
// column, an earlier answer or a scan. The parts may be of different ages, so the whole then catches up with the log.

import { BitmapReader, type Wanted } from '../../../book/index/bitmap-reader'
import { tagBitmap } from '../../../book/index/bitmaps'
import { type Bits, combine, invert, resized } from '../../../book/index/bits'
import { LostPoint, type Point } from '../../../book/index/changes'
import { PackedColumn } from '../../../book/index/columns/reader'
import { forgetHeld } from '../../../book/index/held'
import type { IndexReader } from '../../../book/index/reader'
import { MIN_CHANGES_CAUGHT_UP, MIN_SAVED_SCAN_ROWS, NARROW_TAG_SHARE } from '../limits'
import { catchUp, changesWorth, type Draft } from './catch-up'
import { type ColumnTest, columnTestOf } from './column-tests'
import { allOf, anyOf, type Condition, isByClock, isSetCondition, leavesOf, not, requirementsOf } from './condition'
import { heldAnswer, holdAnswer } from './held-answers'
import { findSavedScan, saveScan } from './saved-scans'
import { scan, scanAmong } from './scan'
import { size } from './sql'

type Plan =
  | { from: 'bitmap'; bitmap: Wanted }
  | { from: 'column'; condition: Condition; test: ColumnTest; packed: PackedColumn }
  | { from: 'scan'; condition: Condition }
  | { from: 'all' | 'any'; of: Plan[] }
  | { from: 'not'; of: [Plan] }

const EXISTING: Plan = { from: 'bitmap', bitmap: { name: 'contacts' } }

/** The members of each condition, all at one moment. Their bits must not be changed. */
export async function membersOf(index: IndexReader, conditions: Condition[]): Promise<Bits[]> {
  // A point is lost where the database has been restored to an earlier time, or the log has been cut short or ended.
  for (const trustsSaved of [true, false]) {
    try {
      return await answer(index, conditions, trustsSaved)
    } catch (error) {
      if (!(error instanceof LostPoint)) throw error
      forgetHeld(index.scope.workspaceId)
    }
  }
  index.ignoreLog()
  return answer(index, conditions, false)
}

async function answer(index: IndexReader, conditions: Condition[], trustsSaved: boolean): Promise<Bits[]> {
  const drafts: Draft[] = []
  for (const condition of conditions) {
    const held = heldAnswer(index, condition)
    drafts.push(held ? { ...held } : await new Evaluation(index, condition, trustsSaved).run())
  }
  await catchUp(index, drafts)
  for (const draft of drafts) holdAnswer(index, draft)
  return drafts.map(({ bits }) => bits)
}

class Evaluation {
  private readonly points: Point[]
  private readonly plan: Plan
  private readonly bitmaps: BitmapReader
  private rows = 0

  constructor(
    private readonly index: IndexReader,
    private readonly condition: Condition,
    private readonly trustsSaved: boolean,
  ) {
    // The sets are only long enough for the contacts of the request's start.
    this.points = index.start ? [index.start] : []
    const plan = this.planWhole()
    // What holds without any bit also holds for deleted contacts.
    this.plan = holdsWithoutBits(plan) ? { from: 'all', of: [plan, EXISTING] } : plan
    const worth = changesWorth(2 * index.lastBlock, condition)
    this.bitmaps = new BitmapReader(index, bitmapsIn(this.plan), (point) => index.changesSince(point) <= worth)
  }

  async run(): Promise<Draft> {
    const bits = await this.evaluate(this.plan)
    return { condition: this.condition, bits, points: this.points, rows: this.rows }
  }

  private planWhole(): Plan {
    const { index, condition } = this
    const whole: Plan = { from: 'scan', condition }
    // Without a log, parts that were read at different moments could not be brought to one.
    if (!index.start) return isSetCondition(condition) ? this.planFor(condition) : whole
    const requirements = requirementsOf(condition)
    if (requirements.some(({ kind }) => kind === 'email')) return whole
    const fewest = Math.min(...requirements.map((part) => (part.kind === 'tags' ? size(part) : Infinity)))
    const needsScan = leavesOf(condition).some((leaf) => this.planFor(leaf).from === 'scan')
    return needsScan && fewest <= index.book.contact_count * NARROW_TAG_SHARE ? whole : this.planFor(condition)
  }

  private planFor(condition: Condition): Plan {
    const bitmap = (wanted: Wanted): Plan => ({ from: 'bitmap', bitmap: wanted })
    switch (condition.kind) {
      case 'all':
      case 'any':
        return this.planGroup(condition.kind, condition.of)
      case 'not':
        return { from: 'not', of: [this.planFor(condition.of)] }
      case 'tags': {
        const of = condition.tags.map(({ key, contact_count }) =>
          bitmap({ name: tagBitmap(key), members: contact_count }),
        )
        return { from: condition.match, of }
      }
      case 'stage':
        return bitmap({ name: `stage:${condition.number}` })
      case 'tagged':
      case 'staged':
      case 'unsubscribed':
        return bitmap({ name: condition.kind })
      default: {
        const { index } = this
        const test = columnTestOf(index.scope, condition)
        const packed = PackedColumn.of(index, test?.column, changesWorth(index.book.contact_count / 4, this.condition))
        if (!test || !packed) return { from: 'scan', condition }
        const plan: Plan = { from: 'column', condition: test.isNegated ? not(condition) : condition, test, packed }
        return test.isNegated ? { from: 'not', of: [plan] } : plan
      }
    }
  }

  /** The parts that need a scan share one. */
  private planGroup(match: 'all' | 'any', parts: Condition[]): Plan {
    const planned = parts.map((condition) => ({ condition, plan: this.planFor(condition) }))
    const scanned = planned.filter(({ plan }) => isScanned(plan))
    if (scanned.length < 2) return { from: match, of: planned.map(({ plan }) => plan) }
    const condition = (match === 'all' ? allOf : anyOf)(...scanned.map((part) => part.condition))
    const others = planned.flatMap(({ plan }) => (isScanned(plan) ? [] : plan))
    return { from: match, of: [{ from: 'scan', condition }, ...others] }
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
        for (const part of plan.of) combine(plan.from, bits, await this.evaluate(part))
        return bits
      }
      case 'bitmap': {
        const { bits, point } = await this.bitmaps.get(plan.bitmap.name)
        return this.use(bits, point, index.lastBlock)
      }
      case 'column': {
        const { bits, unknown } = await plan.packed.match(plan.test.ranges)
        if (unknown) await scanAmong(index, plan.condition, unknown, bits)
        return this.use(bits, plan.packed.point, 2 * index.lastBlock)
      }
      case 'scan': {
        const { bits, points, rows } = await this.scanned(plan.condition)
        return this.use(bits, points[0], rows)
      }
    }
  }

  private use(bits: Bits, point: Point | undefined, rows: number): Bits {
    if (point) this.points.push(point)
    this.rows += rows
    return resized(bits, this.index.length)
  }

  private async scanned(condition: Condition): Promise<Draft> {
    const { index } = this
    const { start } = index
    const isWorthKeeping =
      start !== undefined && !isByClock(condition) && index.book.contact_count >= MIN_SAVED_SCAN_ROWS
    const earlier =
      isWorthKeeping && this.trustsSaved && (heldAnswer(index, condition) ?? (await findSavedScan(index, condition)))
    const behind = earlier ? index.changesSince(earlier.points[0]) : Infinity
    if (earlier && behind <= MIN_CHANGES_CAUGHT_UP) return earlier
    const draft =
      earlier && behind <= changesWorth(earlier.rows, condition)
        ? { ...earlier }
        : { condition, ...(await scan(index, condition)), points: start ? [start] : [] }
    if (!isWorthKeeping) return draft
    await catchUp(index, [draft])
    holdAnswer(index, draft)
    if (draft.rows >= MIN_SAVED_SCAN_ROWS) await saveScan(index, draft)
    return draft
  }
}

function isScanned(plan: Plan): boolean {
  return plan.from === 'scan' || ('of' in plan && plan.of.length > 0 && plan.of.every(isScanned))
}

function bitmapsIn(plan: Plan): Wanted[] {
  return 'of' in plan ? plan.of.flatMap(bitmapsIn) : plan.from === 'bitmap' ? [plan.bitmap] : []
}

function holdsWithoutBits(plan: Plan): boolean {
  if (!('of' in plan)) return false
  return plan.from === 'not'
    ? !holdsWithoutBits(plan.of[0])
    : plan.of[plan.from === 'all' ? 'every' : 'some'](holdsWithoutBits)
}
