import type { Child, FC } from 'hono/jsx'
import type { Scope } from '../../../book/scope'
import { getSettings } from '../../../crm/settings/service'
import { previewCampaign, testCampaign } from '../../../mail/campaigns/preview'
import { type Campaign, NewCampaign, SendOrder, TestSend } from '../../../mail/campaigns/schemas'
import {
  cancelCampaign,
  createCampaign,
  deleteCampaign,
  getCampaign,
  sendCampaign,
  unscheduleCampaign,
  updateCampaign,
} from '../../../mail/campaigns/service'
import { createTemplate, getTemplate } from '../../../mail/templates/service'
import type { View } from '../../page'
import { action, command, may, type Page, useView } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Panel, Slow, Status, When } from '../../ui/parts'
import { count } from '../../words'
import { editor } from './editor'
import { Preview, sentSample } from './preview'
import { results } from './results'

const NEW = 'new'

/** What a new campaign starts with: a template, a campaign to duplicate, or nothing. */
async function startingPoint({ scope, url }: View): Promise<Partial<Campaign>> {
  const [template, copy] = [url.searchParams.get('template'), url.searchParams.get('copy')]
  if (!copy) return template ? getTemplate(scope, template) : {}
  const campaign = await getCampaign(scope, copy)
  return { ...campaign, name: `${campaign.name} (copy)` }
}

async function keepAsTemplate(scope: Scope, id: string): Promise<void> {
  const { name, subject, body } = await getCampaign(scope, id)
  await createTemplate(scope, { name, subject, body })
}

export const campaignPage: Page = {
  path: '/campaigns/:id',
  actions: {
    save: action(
      'member',
      NewCampaign,
      (scope, input, id) => (id === NEW ? createCampaign(scope, input) : updateCampaign(scope, id, input)),
      ({ id }) => ({ notice: 'Saved.', go: `/campaigns/${id}` }),
    ),
    test: action(
      'admin',
      TestSend,
      (scope, input, id) => testCampaign(scope, id, input),
      ({ messages: [first] }) =>
        first?.failure ? { show: `The test is ${first.status}. ${first.failure}` } : { notice: 'Test sent.' },
    ),
    send: action(
      'admin',
      SendOrder,
      (scope, order, id) => sendCampaign(scope, id, order),
      ({ status }) => ({ notice: status === 'scheduled' ? 'Scheduled.' : 'It is on its way.' }),
    ),
    unschedule: command('admin', unscheduleCampaign, 'It is a draft again, and will not be sent until you say so.'),
    cancel: command('admin', cancelCampaign, 'Cancelled.'),
    keep: command('member', keepAsTemplate, 'Saved as a template.'),
    delete: command('member', deleteCampaign, 'Campaign deleted.', '/campaigns'),
  },
  async render(view) {
    const { scope, id } = view
    if (id === NEW) return { title: 'New campaign', body: await editor(scope, await startingPoint(view)) }
    const campaign = await getCampaign(scope, id)
    const isOpen = campaign.status === 'draft' || campaign.status === 'failed'
    const preview = async (): Promise<Child> => (
      <Preview
        campaign={campaign}
        {...(await previewCampaign(scope, id, { limit: 1 }))}
        isLive={(await getSettings(scope)).mail.mode === 'live'}
      />
    )
    const body = (
      <>
        <Progress {...campaign} />
        {campaign.started_at && (await results(view, campaign))}
        <div id="preview" class={isOpen ? 'halves' : undefined}>
          {isOpen && (await editor(scope, campaign))}
          <Panel title="Preview">
            <Slow load={isOpen || campaign.status === 'scheduled' ? preview : () => sentSample(view)} />
          </Panel>
        </div>
      </>
    )
    return {
      title: campaign.name,
      tools: <Tools {...campaign} />,
      body,
      script: campaign.status === 'sending' ? 'jobs.js' : undefined,
    }
  },
}

const Tools: FC<Campaign> = ({ id, name, status, started_at, stats }) => (
  <>
    {status === 'scheduled' && !started_at && <Form action="unschedule" submit="Back to draft" look="plain" />}
    {may(useView(), 'save') && (
      <a class="button" href={`${useView().base}/campaigns/${NEW}?copy=${id}`}>
        Duplicate
      </a>
    )}
    <Drawer label="Send a test" action="test">
      <Form action="test" submit="Send the test" blame="to">
        <Field name="to" label="To" type="email" isRequired />
      </Form>
    </Drawer>
    <Form action="keep" submit="Save as a template" look="plain" />
    {status === 'scheduled' || status === 'sending' ? (
      <Form
        action="cancel"
        submit="Cancel"
        look="danger"
        confirm={`Stop this campaign for good? It has gone to ${count(stats.sent, 'contact')} so far.`}
      />
    ) : (
      <Form
        action="delete"
        submit="Delete"
        look="danger"
        confirm={`Delete “${name}”, with its results for ${count(stats.recipients, 'recipient')}?`}
      />
    )}
  </>
)

const Progress: FC<Campaign> = ({ id, status, mode, send_at, failure, waiting, stats }) => (
  <>
    <p class="row">
      <Status of={status} /> {mode === 'sandbox' && 'In the sandbox.'} <When at={send_at} />
    </p>
    {status === 'sending' && (
      <progress
        aria-label="Sent"
        data-watch={`/campaigns/${id}`}
        max={stats.recipients || 1}
        value={stats.recipients - stats.pending}
      />
    )}
    {failure && <p class="problem">{failure}</p>}
    {waiting && (
      <p class="banner">
        {waiting.reason} It goes on at <When at={waiting.until} />.
      </p>
    )}
  </>
)
