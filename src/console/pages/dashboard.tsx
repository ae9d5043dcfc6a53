import type { FC } from 'hono/jsx'
import type { Stats } from '../../crm/stats/schemas'
import { getStats } from '../../crm/stats/service'
import { type Page, useView } from '../page'
import { Bars, Columns } from '../ui/charts'
import { Empty, Figures, Panel, Slow, When } from '../ui/parts'
import { label } from '../words'

const [DAYS, TOP_TAGS] = [60, 8]

export const dashboardPage: Page = {
  path: '',
  render: async ({ scope }) => ({
    title: 'Dashboard',
    body: <Slow load={async () => <Dashboard {...(await getStats(scope, { days: DAYS }))} />} />,
  }),
}

const Dashboard: FC<Stats> = (stats) => {
  const { base, role } = useView()
  if (stats.total_contacts === 0) {
    const next = (
      <>
        <a href={`${base}/imports`}>Import a file</a>, or <a href={`${base}/contacts`}>add someone</a>.
      </>
    )
    return <Empty>There are no contacts yet. {role === 'viewer' ? 'A member can add some.' : next}</Empty>
  }
  const tags = stats.by_tag
    .slice(0, TOP_TAGS)
    .map(({ id, name, count }) => ({ label: <a href={`${base}/contacts?tag_ids=${id}`}>{name}</a>, count }))
  return (
    <>
      <Figures
        of={{
          Contacts: stats.total_contacts,
          'New this month': stats.new_this_month,
          Unsubscribed: stats.unsubscribed_contacts,
          Tags: stats.total_tags,
        }}
      />
      <Panel title="Growth">
        <Columns days={stats.new_per_day} />
      </Panel>
      <div class="halves">
        <Panel title="Stages">
          <Bars
            bars={stats.by_stage.map(({ stage, count }) => ({
              label: <a href={`${base}/contacts?${new URLSearchParams({ stage })}`}>{stage}</a>,
              count,
            }))}
          />
        </Panel>
        <Panel title="Top tags">
          {tags.length > 0 ? <Bars bars={tags} /> : <Empty>Select contacts in the table to tag them.</Empty>}
        </Panel>
      </div>
      <Panel title="Recent activity">
        {stats.recent_activity.length === 0 && (
          <Empty>Calls, notes and mail show here. Log one on a contact's page.</Empty>
        )}
        <ul class="timeline">
          {stats.recent_activity.map(({ contact_id, email, type, summary, occurred_at }) => (
            <li>
              <span>
                <strong>{label(type)}</strong>{' '}
                <a href={`${base}/contacts/${contact_id}`}>{email || 'A contact without an address'}</a> {summary}
              </span>
              <When at={occurred_at} />
            </li>
          ))}
        </ul>
      </Panel>
    </>
  )
}
