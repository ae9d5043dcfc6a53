import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { Selection } from '../../crm/contacts/filter/selection'
import { findStage, stageNamed } from '../../crm/fields/built-in'
import { untilNextWrite } from '../cache'
import type { Sheet } from '../csv'
import { nameFor } from '../csv'
import { periodOf } from '../period'
import { shareOf } from '../schemas'
import { type Pair, type Paths, tracePaths } from './paths'
import type { FunnelQuery, StageFigures } from './schemas'
import { FunnelReport } from './schemas'

export const USUAL_CHURN_STAGE = 'Churned'

export async function reportFunnel(scope: Scope, query: FunnelQuery): Promise<FunnelReport> {
  const everyone = await Selection.of(scope, {}, 'read')
  const layout = await layoutOf(scope)
  const [{ stages }, period] = [layout, periodOf(query, layout.timeZone)]
  const named = query.churn_stage
    ? [query.churn_stage].flat().map((name) => stageNamed(layout, name, 'churn_stage'))
    : [findStage(stages, USUAL_CHURN_STAGE)]
  const churn = stages.flatMap((stage, place) => (named.includes(stage) ? place : []))
  return untilNextWrite(everyone, ['funnel', period.dates, churn], FunnelReport, async () => ({
    period: period.dates,
    ...figuresOf(await tracePaths(everyone, stages, period), stages.length, churn),
  }))
}

function sumOf(pairs: Pair[], test: (pair: Pair) => boolean): number {
  return pairs.reduce((sum, pair) => sum + (test(pair) ? pair.count : 0), 0)
}

/** The first `listed` places are those of today's stages. */
function figuresOf(
  { names, moves, earlier, added }: Paths,
  listed: number,
  churn: number[],
): Omit<FunnelReport, 'period'> {
  const [paths, isChurn] = [[...earlier, ...added], (place: number): boolean => churn.includes(place)]
  const isLoss = ({ from, to }: Pair): boolean => !isChurn(from) && isChurn(to)
  const stages = names.map((stage, place): StageFigures => {
    const leaves = ({ from }: Pair): boolean => from === place
    const arrives = ({ to }: Pair): boolean => to === place
    const own = paths.filter(leaves)
    const [base, churned] = [sumOf(own, leaves), sumOf(own, isLoss)]
    const advanced = sumOf(own, ({ to }) => to > place && to < listed && !isChurn(to))
    return {
      stage,
      is_removed: place >= listed,
      is_churn: isChurn(place),
      at_start: sumOf(earlier, leaves),
      added: sumOf(added, leaves),
      entered: sumOf(moves, arrives),
      left: sumOf(moves, leaves),
      at_end: sumOf(paths, arrives),
      advanced,
      churned,
      advance_rate: shareOf(advanced, base),
      churn_rate: shareOf(churned, base),
    }
  })
  const [base, churned] = [sumOf(paths, ({ from }) => !isChurn(from)), sumOf(paths, isLoss)]
  const returned = sumOf(paths, ({ from, to }) => isChurn(from) && !isChurn(to))
  return {
    stages: stages.filter(
      (row) => !row.is_removed || row.at_start + row.added + row.entered + row.left + row.at_end > 0,
    ),
    moves: moves
      .toSorted((a, b) => b.count - a.count)
      .map(({ from, to, count }) => ({ from: names[from] ?? '', to: names[to] ?? '', count })),
    churn: churn.length > 0 ? { base, churned, rate: shareOf(churned, base), returned } : null,
  }
}

export function funnelSheet({ period, stages, moves, churn }: FunnelReport): Sheet {
  return {
    name: nameFor('funnel', period),
    columns: ['figure', 'stage', 'to_stage', 'value'],
    rows: [
      ...stages.flatMap(({ stage, ...figures }) =>
        Object.entries(figures).map(([figure, value]) => [figure, stage, null, value]),
      ),
      ...moves.map(({ from, to, count }) => ['moves', from, to, count]),
      ...Object.entries(churn ?? {}).map(([figure, value]) => [`churn.${figure}`, null, null, value]),
    ],
  }
}
