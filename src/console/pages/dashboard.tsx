import type { Child, FC } from 'hono/jsx'
import type { Scope } from '../../book/scope'
import type { InteractionType } from '../../book/tables'
import type { Stats } from '../../crm/stats/schemas'
import { getStats } from '../../crm/stats/service'
import { findNames } from '../../operations/names/repository'
import { type Page, useView } from '../page'
import { Bars, Columns } from '../ui/charts'
import type { IconName } from '../ui/icon'
import { Icon } from '../ui/icon'
import { Choice, Empty, Figures, Panel, Slow, When } from '../ui/parts'
import { BREAKDOWN, breakdownOf } from './breakdown'
import { FirstSteps } from './first-steps'

const [DAYS, TOP_TAGS] = [60, 8]

export const dashboardPage: Page = {
  path: '',
  remembers: BREAKDOWN,
  render: async ({ scope }) => ({
    title: 'Dashboard',
    body: <Slow load={() => dashboardOf(scope)} />,
  }),
}

const ACTIVITIES: Record<InteractionType, [name: string, icon: IconName]> = {
  email_sent: ['Mail to', 'mail'],
  email_received: ['Mail from', 'sandbox'],
  call: ['Call with', 'call'],
  meeting: ['Meeting with', 'meeting'],
  chat_message: ['Chat with', 'quote'],
  note: ['Note on', 'note'],
  event: ['Event with', 'event'],
  form: ['Form from', 'form'],
  action: ['Action by', 'check'],
  stage_change: ['New stage for', 'stage'],
  merge: ['Merged into', 'merge'],
}

async function dashboardOf(scope: Scope): Promise<Child> {
  const stats = await getStats(scope, { days: DAYS })
  if (stats.total_contacts === 0) return <FirstSteps />
  const names = await findNames(
    scope,
    stats.recent_activity.map(({ contact_id }) => ({ kind: 'contact', id: contact_id })),
  )
  return <Dashboard stats={stats} names={names} />
}

const Dashboard: FC<{ stats: Stats; names: Map<string, string> }> = ({ stats, names }) => {
  const view = useView()
  const { base } = view
  const stages = stats.by_stage.map(({ stage }) => stage)
  const toTable = (
    <a class="button" href={`${base}/contacts`}>
      Open the table
    </a>
  )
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
      <Panel title={`New contacts in the last ${DAYS} days`}>
        <Columns days={stats.new_per_day} noun="new contact" />
      </Panel>
      <div class="halves">
        <Panel title="Stages">
          <Bars
            bars={stats.by_stage.map(({ stage, count }) => ({
              label: (
                <a class="bare" href={`${base}/contacts?${new URLSearchParams({ stage })}`}>
                  <Choice name={stage} among={stages} />
                </a>
              ),
              count,
            }))}
          />
        </Panel>
        <Panel title="Top tags">
          {tags.length > 0 ? (
            <Bars bars={tags} />
          ) : (
            <Empty icon="tag" title="No one has a tag yet" action={toTable}>
              Tick some contacts in the table, and tag them.
            </Empty>
          )}
        </Panel>
      </div>
      <Slow load={() => breakdownOf(view)} />
      <Panel title="Recent activity">
        {stats.recent_activity.length === 0 && (
          <Empty icon="note" title="Nothing has been logged yet" action={toTable}>
            Open a contact to log a call or a note. Mail shows here too.
          </Empty>
        )}
        <ul class="events">
          {stats.recent_activity.map(({ contact_id, email, type, summary, occurred_at }) => (
            <li>
              <Icon name={ACTIVITIES[type][1]} />
              <span>
                {ACTIVITIES[type][0]}{' '}
                <a href={`${base}/contacts/${contact_id}`}>{names.get(contact_id) ?? (email || 'a contact')}</a>{' '}
                <span class="quiet">{summary}</span>
              </span>
              <When at={occurred_at} />
            </li>
          ))}
        </ul>
      </Panel>
    </>
  )
}
