import type { FC } from 'hono/jsx'
import { z } from 'zod'
import { type Delivery, NewWebhook, type Webhook, WebhookUpdate } from '../../../connections/webhooks/schemas'
import {
  createWebhook,
  deleteWebhook,
  eventFamilies,
  getWebhook,
  listDeliveries,
  listWebhooks,
  replaceSecret,
  retryDelivery,
  updateWebhook,
} from '../../../connections/webhooks/service'
import { SettingsUpdate } from '../../../crm/settings/schemas'
import { getSettings, updateSettings } from '../../../crm/settings/service'
import { ALL, action, command, type Done, type Page, pageIn, useView } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Empty, Panel, Secret, Status, Table, When } from '../../ui/parts'
import { count } from '../../words'
import { topicOf } from './audit/topics'
import { settings } from './tabs'

const showSecret = ({ secret }: { secret: string }): Done => ({ show: <Secret name="signing secret" value={secret} /> })

/** A single type keeps the name by which the receiving program knows it. */
function eventsInWords(type: string): string {
  if (type === '*') return 'Everything'
  return type.endsWith('.*') ? topicOf(type).name : type
}

const WebhookFields: FC<Partial<Webhook>> = ({ url, event_types = ['*'] }) => (
  <>
    <Field
      name="url"
      label="URL"
      type="url"
      value={url}
      isRequired
      hint="The web address that the other program listens at."
    />
    <Field
      name="event_types"
      label="Events"
      as="list"
      value={event_types}
      options={['*', ...eventFamilies(useView().scope)].map((type) => [type, eventsInWords(type)])}
    />
  </>
)

export const webhooksPage: Page = {
  path: '/settings/webhooks',
  role: 'admin',
  actions: {
    create: action('admin', NewWebhook, createWebhook, showSecret),
    tally: action('admin', SettingsUpdate, updateSettings, 'Saved.'),
  },
  async render({ scope, base }) {
    const [{ data }, { tally }] = await Promise.all([listWebhooks(scope, ALL), getSettings(scope)])
    const columns = {
      URL: ({ id, url }: Webhook) => <a href={`${base}/settings/webhooks/${id}`}>{url}</a>,
      Events: ({ event_types }: Webhook) => event_types.map(eventsInWords).join(', '),
      Status: ({ is_enabled, failures }: Webhook) => (
        <Status of={!is_enabled ? 'paused' : failures > 0 ? 'failed' : 'active'} />
      ),
    }
    const create = (
      <Drawer label="New webhook" action="create" isPrimary>
        <Form action="create" submit="Create">
          <WebhookFields />
        </Form>
      </Drawer>
    )
    return settings(
      <>
        <Panel title="Webhooks" tools={data.length > 0 && create}>
          <Table
            label="Webhooks"
            rows={data}
            columns={columns}
            empty={
              <Empty icon="webhook" title="Tell another program about changes" action={create}>
                Give its web address, and it hears of each new contact, tag or campaign as that happens.
              </Empty>
            }
          />
        </Panel>
        <Panel title="Tally forms">
          <p>
            Whoever fills in one of your Tally forms can become a contact. In Tally, add a webhook to{' '}
            <code>
              {scope.storage.publicUrl}/api/intake/tally/{scope.workspaceId}
            </code>
          </p>
          <Form action="tally" submit="Save" onlyChanges>
            <Field
              name="tally.signing_secret"
              label="Signing secret"
              type="password"
              as="optional"
              hint={tally.has_signing_secret && 'One is stored. Leave this empty to keep it.'}
            />
            <Field
              name="tally.tags"
              label="Tags for those who submit"
              type="textarea"
              as="lines"
              value={tally.tags.join('\n')}
              hint="One on each line."
            />
          </Form>
        </Panel>
      </>,
    )
  },
}

export const webhookPage: Page = {
  path: '/settings/webhooks/:id',
  role: 'admin',
  actions: {
    save: action('admin', WebhookUpdate, (scope, input, id) => updateWebhook(scope, id, input), 'Saved.'),
    rotate: action(
      'admin',
      z.object({}),
      (scope, _, id) => replaceSecret(scope, id),
      (webhook) => showSecret(webhook),
    ),
    retry: action(
      'admin',
      z.object({}),
      (scope, _, id, view) => retryDelivery(scope, view.id, id),
      'It is on its way.',
    ),
    delete: command('admin', deleteWebhook, 'Webhook deleted.', '/settings/webhooks'),
  },
  async render(view) {
    const [webhook, { data, nextCursor, total }] = await Promise.all([
      getWebhook(view.scope, view.id),
      listDeliveries(view.scope, view.id, pageIn(view)),
    ])
    const columns = {
      Event: ({ event_type }: Delivery) => event_type,
      Status: ({ status, failure }: Delivery) => (
        <>
          <Status of={status} /> {failure}
        </>
      ),
      '#Attempts': ({ attempts }: Delivery) => attempts,
      Last: ({ last_attempt_at }: Delivery) => <When at={last_attempt_at} />,
      '': ({ id }: Delivery) => <Form action="retry" id={id} submit="Send again" look="plain" />,
    }
    const tools = (
      <>
        <Form
          action="rotate"
          submit="Replace the secret"
          look="plain"
          confirm="The old secret signs nothing from now on."
        />
        <Form
          action="delete"
          submit="Delete"
          look="danger"
          confirm={`Delete this webhook, with its log of ${count(total ?? 0, 'event')}?`}
        />
      </>
    )
    return settings(
      <>
        <Panel title="Webhook" tools={tools}>
          <Form action="save" submit="Save" onlyChanges>
            <WebhookFields {...webhook} />
            <Field
              name="is_enabled"
              label="Send events"
              type="checkbox"
              value={webhook.is_enabled}
              hint="While this is off, they wait."
            />
          </Form>
        </Panel>
        <Panel title="Deliveries">
          <Table
            label="Deliveries"
            rows={data}
            columns={columns}
            next={nextCursor}
            empty={
              <Empty icon="webhook" title="Nothing has been sent yet">
                Change a contact or a tag, and its event shows here.
              </Empty>
            }
          />
        </Panel>
      </>,
    )
  },
}
