import type { Campaign } from '../../mail/campaigns/schemas'
import { listCampaigns } from '../../mail/campaigns/service'
import type { Template } from '../../mail/templates/schemas'
import { deleteTemplate, listTemplates } from '../../mail/templates/service'
import { ALL, command, may, type Page, pageIn } from '../page'
import { Form } from '../ui/form'
import { Panel, Status, Table, When } from '../ui/parts'
import { count } from '../words'

export const campaignsPage: Page = {
  path: '/campaigns',
  actions: { deleteTemplate: command('member', deleteTemplate, 'Template deleted.') },
  async render(view) {
    const { scope, base } = view
    const [{ data, nextCursor }, templates] = await Promise.all([
      listCampaigns(scope, pageIn(view)),
      listTemplates(scope, ALL),
    ])
    const canWrite = may(view, 'deleteTemplate')
    const figure =
      (name: keyof Campaign['stats']) =>
      ({ stats, started_at }: Campaign) =>
        started_at && count(stats[name])
    const columns = {
      Campaign: ({ id, name }: Campaign) => <a href={`${base}/campaigns/${id}`}>{name}</a>,
      Status: ({ status, mode }: Campaign) => (
        <>
          <Status of={status} /> {mode === 'sandbox' && <small>sandbox</small>}
        </>
      ),
      When: ({ send_at }: Campaign) => <When at={send_at} />,
      '#Sent': figure('sent'),
      '#Opened': figure('opened'),
      '#Clicked': figure('clicked'),
    }
    const templateColumns = {
      Template: ({ name }: Template) => name,
      Subject: ({ subject }: Template) => subject,
      '': ({ id, name }: Template) => (
        <>
          {canWrite && (
            <a class="button" href={`${base}/campaigns/new?template=${id}`}>
              Use
            </a>
          )}
          <Form
            action="deleteTemplate"
            id={id}
            submit="Delete"
            look="danger"
            confirm={`Delete 1 template, “${name}”? Campaigns keep their copy.`}
          />
        </>
      ),
    }
    const body = (
      <>
        <Table
          label="Campaigns"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty="There are no campaigns yet. Write one, and try it in the sandbox."
        />
        {templates.data.length > 0 && (
          <Panel title="Templates">
            <Table label="Templates" rows={templates.data} columns={templateColumns} />
          </Panel>
        )}
      </>
    )
    return {
      title: 'Campaigns',
      tools: canWrite && (
        <a class="button primary" href={`${base}/campaigns/new`}>
          New campaign
        </a>
      ),
      body,
    }
  },
}
