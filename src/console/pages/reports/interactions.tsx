import type { Child, FC } from 'hono/jsx'
import type { InteractionsReport } from '../../../reports/interactions/schemas'
import { InteractionsQuery } from '../../../reports/interactions/schemas'
import { interactionsSheet, reportInteractions } from '../../../reports/interactions/service'
import { useView } from '../../page'
import { AsTable, Bars, Columns } from '../../ui/charts'
import { Empty, Panel, Table } from '../../ui/parts'
import { count } from '../../words'
import { KINDS } from '../contact/kinds'
import type { Report } from './report'
import { queryIn } from './report'

const AUTOMATIC = 'include_automatic'

const ACTORS: Record<string, string> = { key: 'API key', token: 'token', automation: 'automation', script: 'script' }

export const interactionsReport: Report = {
  name: 'interactions',
  label: 'Interactions',
  icon: 'call',
  controls: async ({ url }) => (
    <label class="choice">
      <input type="checkbox" name={AUTOMATIC} value="true" checked={url.searchParams.get(AUTOMATIC) === 'true'} /> Also
      count mail from Tagbook, changes of stage and merges
    </label>
  ),
  async load(scope, params) {
    const report = await reportInteractions(
      scope,
      queryIn(InteractionsQuery, params, { [AUTOMATIC]: params.get(AUTOMATIC) ?? undefined }),
    )
    return { sheet: () => interactionsSheet(report), body: <Interactions report={report} /> }
  },
}

function memberOf({ actor: { type, name } }: InteractionsReport['by_member'][number]): Child {
  return (
    <>
      {name ?? (type === 'operator' ? 'The operator' : 'All others')} {ACTORS[type] && <small>{ACTORS[type]}</small>}
    </>
  )
}

const Interactions: FC<{ report: InteractionsReport }> = ({ report: { total, per_day, by_type, by_member } }) => {
  const { base } = useView()
  if (total === 0)
    return (
      <Empty
        icon="note"
        title="Nothing was logged in this period"
        action={
          <a class="button" href={`${base}/contacts`}>
            Open the table
          </a>
        }
      >
        Open a contact to log a call or a note, or choose a longer period.
      </Empty>
    )
  type Member = (typeof by_member)[number]
  const kinds = by_type.map(({ type }) => [
    `#${KINDS[type].many}`,
    (member: Member) => count(member.by_type.find((own) => own.type === type)?.count ?? 0),
  ])
  return (
    <>
      <Panel title="Interactions on each day">
        <Columns days={per_day} noun="interaction" />
        <AsTable>
          <Table
            label="Days"
            rows={per_day.toReversed()}
            columns={{ Day: ({ date }) => date, '#Interactions': (day) => count(day.count) }}
          />
        </AsTable>
      </Panel>
      <div class="halves">
        <Panel title="By type">
          <Bars total={total} bars={by_type.map((kind) => ({ label: KINDS[kind.type].many, count: kind.count }))} />
        </Panel>
        <Panel title="By member">
          <Bars total={total} bars={by_member.map((member) => ({ label: memberOf(member), count: member.count }))} />
        </Panel>
      </div>
      <Panel title="Who logged what">
        <Table
          label="Members"
          rows={by_member}
          columns={{ Member: memberOf, ...Object.fromEntries(kinds), '#In all': (member) => count(member.count) }}
        />
      </Panel>
    </>
  )
}
