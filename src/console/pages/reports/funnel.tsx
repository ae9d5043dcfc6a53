import type { Child, FC } from 'hono/jsx'
import { layoutOf } from '../../../book/layout'
import { findStage } from '../../../crm/fields/built-in'
import { FunnelQuery, type FunnelReport, type StageFigures } from '../../../reports/funnel/schemas'
import { funnelSheet, reportFunnel, USUAL_CHURN_STAGE } from '../../../reports/funnel/service'
import { Bars, dayInWords } from '../../ui/charts'
import { Choice, Empty, Panel, Table } from '../../ui/parts'
import { count, percent } from '../../words'
import type { Report } from './report'
import { queryIn } from './report'

const CHURN = 'churn_stage'

export const funnelReport: Report = {
  name: 'funnel',
  label: 'Funnel',
  icon: 'stage',
  async controls({ scope, url }) {
    const { stages } = await layoutOf(scope)
    const given = url.searchParams.getAll(CHURN)
    const chosen = (given.length > 0 ? given : [USUAL_CHURN_STAGE]).map((name) => findStage(stages, name))
    return (
      <fieldset class="field">
        <legend>Stages that count as churn</legend>
        <div class="choices">
          {stages.map((stage) => (
            <label class="choice">
              <input type="checkbox" name={CHURN} value={stage.name} checked={chosen.includes(stage)} /> {stage.name}
            </label>
          ))}
        </div>
      </fieldset>
    )
  },
  async load(scope, params) {
    const report = await reportFunnel(
      scope,
      queryIn(FunnelQuery, params, params.has(CHURN) ? { [CHURN]: params.getAll(CHURN) } : {}),
    )
    return { sheet: () => funnelSheet(report), body: <Funnel report={report} /> }
  },
}

const Funnel: FC<{ report: FunnelReport }> = ({ report: { period, stages, moves, churn } }) => {
  const names = stages.map(({ stage }) => stage)
  const chip = (name: string): Child => <Choice name={name} among={names} />
  const stageOf = ({ stage, is_removed }: StageFigures): Child => (
    <>
      {chip(stage)} {is_removed && <small>removed</small>}
    </>
  )
  const everyone = stages.reduce((sum, { at_end }) => sum + at_end, 0)
  return (
    <>
      {churn ? (
        <dl class="figures rates">
          <div>
            <dt>Churn</dt>
            <dd>
              {percent(churn.rate)}
              <small>
                {count(churn.churned)} of {count(churn.base, 'contact')}
              </small>
            </dd>
          </div>
          <div>
            <dt>Came back</dt>
            <dd>{count(churn.returned)}</dd>
          </div>
          <div>
            <dt>Moves</dt>
            <dd>{count(moves.reduce((sum, move) => sum + move.count, 0))}</dd>
          </div>
        </dl>
      ) : (
        <p class="quiet">To see churn, tick the stages that mean a contact is lost.</p>
      )}
      <div class="halves">
        <Panel title={`In each stage on ${dayInWords(period.to)}`}>
          <Bars total={everyone} bars={stages.map((row) => ({ label: stageOf(row), count: row.at_end }))} />
        </Panel>
        <Panel title="Moves from stage to stage">
          {moves.length > 0 ? (
            <Bars
              bars={moves.map((move) => ({
                label: (
                  <>
                    {chip(move.from)} to {chip(move.to)}
                  </>
                ),
                count: move.count,
              }))}
            />
          ) : (
            <Empty icon="stage" title="No one has changed stage in this period">
              Change a contact's stage on their page or in the table, or choose a longer period.
            </Empty>
          )}
        </Panel>
      </div>
      <Panel title="What became of each stage">
        <Table
          label="Stages"
          rows={stages}
          columns={{
            Stage: stageOf,
            '#At the start': (row) => count(row.at_start),
            '#New': (row) => count(row.added),
            '#Moved in': (row) => count(row.entered),
            '#Moved out': (row) => count(row.left),
            '#At the end': (row) => count(row.at_end),
            '#Went further': (row) => percent(row.is_churn ? null : row.advance_rate),
            '#Churned': (row) => percent(row.is_churn || !churn ? null : row.churn_rate),
          }}
        />
        <small>
          The rates are shares of those who were in the stage at the start or were new in it, by where they ended.
          Deleted contacts are left out.
        </small>
      </Panel>
    </>
  )
}
