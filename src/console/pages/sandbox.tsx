import type { FC } from 'hono/jsx'
import { MAX_SEARCH_LENGTH } from '../../crm/limits'
import { namesOfCampaigns } from '../../mail/campaigns/service'
import { type SandboxEntry, SandboxFilter, SIMULATED, Simulation } from '../../mail/sandbox/schemas'
import {
  clearSandbox,
  getSandboxMessage,
  getSandboxStatus,
  listSandbox,
  simulate,
  simulateOne,
} from '../../mail/sandbox/service'
import { Email } from '../../platform/schemas'
import { action, command, type Page, pageIn, parse, useView, type View } from '../page'
import { Field, Form } from '../ui/form'
import { Empty, Panel, Table, When } from '../ui/parts'
import { Picker } from '../ui/picker'
import { count, label } from '../words'
import { NewLink } from './campaign/lists'

/** A filter that cannot be read is refused, since without it Simulate would act on every message. */
function filterIn({ url: { searchParams } }: View): SandboxFilter {
  const text = searchParams.get('search')?.trim() || undefined
  // The second name is the picker's, and the first is for links.
  const campaign_id = searchParams.get('campaign_id') || searchParams.get('campaign_id:optional') || undefined
  return parse(SandboxFilter, { campaign_id, [Email.safeParse(text).success ? 'to' : 'subject']: text })
}

const KINDS: Record<SandboxEntry['kind'], string> = {
  campaign: 'Campaign',
  test: 'Test',
  one_off: 'Single message',
  automation: 'Automation',
  notice: 'Notice',
}

const DELETED = 'A deleted campaign'

const Filters: FC<{ campaignId: string | undefined; names: Map<string, string>; total: number }> = ({
  campaignId: id,
  names,
  total,
}) => (
  <form class="row sandbox-filter">
    <Picker
      name="campaign_id"
      label="Campaign"
      of="campaigns"
      isLabelHidden
      chosen={id ? [{ id, name: names.get(id) ?? DELETED }] : []}
    />
    <input
      type="search"
      name="search"
      value={useView().url.searchParams.get('search') ?? ''}
      maxlength={MAX_SEARCH_LENGTH}
      aria-label="Address or subject"
      placeholder="A whole address, or a subject"
    />
    <button type="submit">Find</button>
    <span class="quiet">{count(total, 'message')}</span>
  </form>
)

const EmptySandbox: FC<{ isOn: boolean }> = ({ isOn }) => (
  <Empty
    icon="sandbox"
    title={isOn ? 'Nothing has been sent yet' : 'The sandbox is off'}
    action={<NewLink to="/campaigns/new" label="Write a campaign" />}
  >
    {isOn
      ? 'While the sandbox is on, all mail lands here and reaches no one. Send a campaign or a test, and read it as your contacts would.'
      : 'Mail goes to real people now. To try a campaign, send yourself a test. An admin can turn the sandbox on again under Settings.'}
  </Empty>
)

const Simulate: FC<{ messages: number }> = ({ messages }) => (
  <Form
    action="simulate"
    submit="Simulate"
    look="plain"
    confirm={`Act as if this had happened to ${count(messages, 'message')}. A bounce, complaint or unsubscribe is real for its contact.`}
  >
    <Field name="event" label="Event" options={SIMULATED.map((event): [string, string] => [event, label(event)])} />
  </Form>
)

export const sandboxPage: Page = {
  path: '/sandbox',
  role: 'member',
  actions: {
    simulate: action(
      'admin',
      Simulation,
      (scope, input, _, view) => simulate(scope, { ...input, ...filterIn(view) }),
      'Simulated.',
    ),
    clear: command('admin', clearSandbox, 'The sandbox is empty.', '/sandbox'),
  },
  async render(view) {
    const filter = filterIn(view)
    const [{ data, nextCursor, total }, { messages, is_on }] = await Promise.all([
      listSandbox(view.scope, { ...pageIn(view), ...filter }),
      getSandboxStatus(view.scope),
    ])
    if (messages === 0) return { title: 'Sandbox', body: <EmptySandbox isOn={is_on} /> }
    const names = await namesOfCampaigns(view.scope, [
      ...new Set([filter, ...data].flatMap(({ campaign_id }) => campaign_id ?? [])),
    ])
    const columns = {
      Subject: ({ id, subject }: SandboxEntry) => <a href={`${view.base}/sandbox/${id}`}>{subject}</a>,
      To: ({ to }: SandboxEntry) => to,
      'Part of': ({ kind, campaign_id: id }: SandboxEntry) =>
        id ? (
          <>
            {kind === 'test' && 'Test of '}
            {names.has(id) ? <a href={`${view.base}/campaigns/${id}`}>{names.get(id)}</a> : DELETED}
          </>
        ) : (
          KINDS[kind]
        ),
      When: ({ created_at }: SandboxEntry) => <When at={created_at} />,
    }
    const tools = (
      <>
        {total ? <Simulate messages={total} /> : null}
        <Form
          action="clear"
          submit="Clear"
          look="danger"
          confirm={`Delete the sandbox's ${count(messages, 'message')}, whatever the filter? Campaigns keep their results.`}
        />
      </>
    )
    const body = (
      <>
        <Filters campaignId={filter.campaign_id} names={names} total={total ?? 0} />
        <Table
          label="Messages"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={<Empty action={<a href={`${view.base}/sandbox`}>Show all messages</a>}>No message fits.</Empty>}
        />
      </>
    )
    return { title: 'Sandbox', tools, body, script: 'mail.js' }
  },
}

export const sandboxMessagePage: Page = {
  path: '/sandbox/:id',
  role: 'member',
  actions: {
    simulate: action('admin', Simulation, (scope, { event }, id) => simulateOne(scope, id, event), 'Simulated.'),
  },
  async render({ scope, id, base }) {
    const { subject, headers, text, attachments } = await getSandboxMessage(scope, id)
    const lines = [...Object.entries(headers), ...attachments.map(({ filename }) => ['Attachment', filename])]
    const body = (
      <>
        <Panel title="Headers">
          <dl class="facts">
            {lines.map(([name, value]) => (
              <>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </>
            ))}
          </dl>
        </Panel>
        <div class="halves">
          <Panel title="As HTML">
            <iframe title="The message" src={`${base}/sandbox/${id}/html`} />
          </Panel>
          <Panel title="As text">
            <p class="plain-text">{text}</p>
          </Panel>
        </div>
      </>
    )
    return { title: subject, tools: <Simulate messages={1} />, body }
  },
}
