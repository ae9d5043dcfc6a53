import { z } from '@hono/zod-openapi'
import type { FC } from 'hono/jsx'
import type { Scope } from '../../../book/scope'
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
import { conflict, TagbookError } from '../../../platform/errors'
import type { Done, View } from '../../page'
import { action, command, may, type Page, parse, useView } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { Slow, Status, When } from '../../ui/parts'
import { SeenAt } from '../../ui/seen'
import { count } from '../../words'
import { audienceIn } from './audience-values'
import { editor } from './editor'
import { results, SentSample } from './results'
import { review } from './review'

const [NEW, REVIEW] = ['new', 'review']

/** People who sign up meanwhile must not keep a large campaign from ever leaving. */
const ALLOWED_GROWTH = 1.01

const ReviewedOrder = SendOrder.extend({ seen_at: SeenAt, recipients: z.int().optional() })

/** An edit of a segment changes the audience, and not the campaign. */
async function sendAsReviewed(
  scope: Scope,
  { seen_at, recipients, ...order }: z.infer<typeof ReviewedOrder>,
  id: string,
): Promise<Campaign> {
  if (recipients !== undefined && !order.send_at) {
    const now = (await previewCampaign(scope, id, { limit: 1 })).recipients
    if (now === 0) throw conflict('Nothing was sent, as no one would get it. It is still a draft.')
    if (now > recipients * ALLOWED_GROWTH)
      throw conflict(
        `Nothing was sent, as it would reach ${count(now, 'contact')} by now. Check who gets it, and send it again.`,
      )
  }
  return sendCampaign(scope, id, order, seen_at)
}

/** What a new campaign starts with: a template, a campaign to duplicate, or nothing. */
async function startingPoint({ scope, url }: View): Promise<Partial<Campaign>> {
  const [template, copy] = [url.searchParams.get('template'), url.searchParams.get('copy')]
  if (!copy) return template ? getTemplate(scope, template) : {}
  const { name, subject, body, category, audience } = await getCampaign(scope, copy)
  return { name: `${name} (copy)`, subject, body, category, audience }
}

async function keepAsTemplate(scope: Scope, id: string): Promise<void> {
  const { name, subject, body } = await getCampaign(scope, id)
  await createTemplate(scope, { name, subject, body })
}

async function saveDraft({ scope }: View, input: unknown, id: string): Promise<Done> {
  const fields = parse(z.record(z.string(), z.unknown()), input)
  const { name, subject, body, category, next } = fields
  const draft = parse(NewCampaign, { name, subject, body, category, audience: audienceIn(fields) })
  const saved = await (id === NEW
    ? createCampaign(scope, draft)
    : updateCampaign(scope, id, draft, parse(SeenAt, fields.seen_at)))
  const path = `/campaigns/${saved.id}`
  return next === REVIEW ? { go: `${path}?step=${REVIEW}` } : { notice: 'Saved.', go: path }
}

export const campaignPage: Page = {
  path: '/campaigns/:id',
  actions: {
    save: { role: 'member', run: saveDraft },
    test: action(
      'admin',
      TestSend,
      (scope, input, id) => testCampaign(scope, id, input),
      ({ messages: [first] }) =>
        first?.failure ? { show: `The test is ${first.status}. ${first.failure}` } : { notice: 'Test sent.' },
    ),
    send: action('admin', ReviewedOrder, sendAsReviewed, ({ id, status }) => ({
      notice: status === 'scheduled' ? 'Scheduled.' : 'It is on its way.',
      go: `/campaigns/${id}`,
    })),
    unschedule: command('admin', unscheduleCampaign, 'It is a draft again, and will not be sent until you say so.'),
    cancel: command('admin', cancelCampaign, 'Cancelled.'),
    keep: command('member', keepAsTemplate, 'Saved as a template. It is under Campaigns, Templates.'),
    delete: command('member', deleteCampaign, 'Campaign deleted.', '/campaigns'),
  },
  async render(view) {
    const { scope, id, url } = view
    if (id === NEW && !may(view, 'save'))
      throw new TagbookError('FORBIDDEN', 'Writing a campaign takes the role member. Ask an admin for it.')
    if (id === NEW)
      return { title: 'New campaign', body: await editor(view, await startingPoint(view)), script: 'mail.js' }
    const campaign = await getCampaign(scope, id)
    const { status, started_at } = campaign
    const isOpen = status === 'draft' || status === 'failed'
    const canEdit = isOpen && may(view, 'save')
    // What was typed is shown again even where a colleague has sent the campaign meanwhile.
    const isEditing = view.failure?.action === 'save' || (canEdit && url.searchParams.get('step') !== REVIEW)
    const isUnsent = isOpen || status === 'scheduled'
    const body = (
      <>
        <Progress {...campaign} />
        {started_at && (await results(view, campaign, { hasSample: !isUnsent }))}
        {isEditing && (await editor(view, campaign))}
        {!isEditing && isUnsent && <Slow load={() => review(view, campaign)} />}
        {!isUnsent && !started_at && <SentSample />}
      </>
    )
    const tools = (
      <>
        {canEdit && !isEditing && (
          <a class="button" href={url.pathname}>
            <Icon name="edit" /> Edit
          </a>
        )}
        <Tools {...campaign} />
      </>
    )
    return {
      title: campaign.name,
      tools,
      body,
      script: isEditing ? 'mail.js' : status === 'sending' ? 'jobs.js' : undefined,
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
