import type { Child, FC } from 'hono/jsx'
import { requireRoleEverywhere } from '../../../directory/users/rights-repository'
import { PagedQuery } from '../../../reports/schemas'
import type { ComparedWorkspace, WorkspaceFigures } from '../../../reports/workspaces/schemas'
import { reportWorkspaces, workspacesSheet } from '../../../reports/workspaces/service'
import { Bars } from '../../ui/charts'
import { Panel, Table } from '../../ui/parts'
import { count, percent } from '../../words'
import type { Report } from './report'
import { queryIn } from './report'

export const workspacesReport: Report = {
  name: 'workspaces',
  label: 'Workspaces',
  icon: 'workspace',
  isAcrossWorkspaces: true,
  async load({ storage, actor }, params) {
    await requireRoleEverywhere(storage.directory, actor.id)
    const report = await reportWorkspaces(storage, queryIn(PagedQuery, params))
    return {
      sheet: () => workspacesSheet(report),
      body: <Workspaces workspaces={report.data} />,
      next: report.nextCursor,
    }
  },
}

const Workspaces: FC<{ workspaces: ComparedWorkspace[] }> = ({ workspaces }) => {
  const barsOf = (figure: 'contacts' | 'new_contacts'): { label: string; count: number }[] =>
    workspaces.flatMap(({ name, figures }) => (figures ? { label: name, count: figures[figure] } : []))
  const cell =
    (show: (figures: WorkspaceFigures) => string) =>
    ({ figures }: ComparedWorkspace): Child =>
      figures ? show(figures) : '–'
  return (
    <>
      <div class="halves">
        <Panel title="Contacts now">
          <Bars bars={barsOf('contacts')} />
        </Panel>
        <Panel title="New in this period">
          <Bars bars={barsOf('new_contacts')} />
        </Panel>
      </div>
      <Panel title="Side by side">
        <Table
          label="Workspaces"
          rows={workspaces}
          columns={{
            Workspace: ({ id, name, problem }) => (
              <>
                <a href={`/w/${id}/reports`}>{name}</a> {problem && <small class="error">{problem}</small>}
              </>
            ),
            '#Contacts': cell((own) => count(own.contacts)),
            '#New': cell((own) => count(own.new_contacts)),
            '#Unsubscribed': cell((own) => count(own.unsubscribed_contacts)),
            '#Campaigns': cell((own) => count(own.campaigns)),
            '#Sent': cell(({ mail }) => count(mail.counts.sent)),
            '#Opened': cell(({ mail }) => percent(mail.rates.opened)),
            '#Clicked': cell(({ mail }) => percent(mail.rates.clicked)),
          }}
        />
        <small>The mail is that of the campaigns sent in this period. Each workspace goes by its own time zone.</small>
      </Panel>
    </>
  )
}
