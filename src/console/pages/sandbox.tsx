import type { FC } from 'hono/jsx'
import { type SandboxEntry, SandboxFilter, SIMULATED, Simulation } from '../../mail/sandbox/schemas'
import {
  clearSandbox,
  getSandboxMessage,
  getSandboxStatus,
  listSandbox,
  simulate,
  simulateOne,
} from '../../mail/sandbox/service'
import { action, command, type Page, pageIn, type View } from '../page'
import { Field, Form } from '../ui/form'
import { Panel, Table, When } from '../ui/parts'
import { count, label } from '../words'

function filterIn({ url }: View): SandboxFilter {
  const text = url.searchParams.get('search')?.trim()
  return SandboxFilter.safeParse({ to: text }).data ?? SandboxFilter.safeParse({ subject: text }).data ?? {}
}

const Simulate: FC<{ messages: number }> = ({ messages }) => (
  <Form
    action="simulate"
    submit="Simulate"
    look="plain"
    confirm={`Act as if this had happened to ${count(messages, 'message')}. A bounce, complaint or unsubscribe is real for its contact.`}
  >
    <Field name="event" label="Event" options={[...SIMULATED]} />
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
    const [{ data, nextCursor, total }, { messages }] = await Promise.all([
      listSandbox(view.scope, { ...pageIn(view), ...filterIn(view) }),
      getSandboxStatus(view.scope),
    ])
    const columns = {
      Subject: ({ id, subject }: SandboxEntry) => <a href={`${view.base}/sandbox/${id}`}>{subject}</a>,
      To: ({ to }: SandboxEntry) => to,
      Kind: ({ kind }: SandboxEntry) => label(kind),
      When: ({ created_at }: SandboxEntry) => <When at={created_at} />,
    }
    const tools = messages > 0 && (
      <>
        <Simulate messages={total ?? 0} />
        <Form
          action="clear"
          submit="Clear"
          look="danger"
          confirm={`Delete ${count(messages, 'message')}? Campaigns keep their results.`}
        />
      </>
    )
    const body = (
      <>
        <form class="row">
          <input
            type="search"
            name="search"
            value={view.url.searchParams.get('search') ?? ''}
            aria-label="Address or subject"
            placeholder="A whole address, or a subject"
          />
          <button type="submit">Find</button>
          <span class="quiet">{count(total ?? 0, 'message')}</span>
        </form>
        <Table
          label="Messages"
          rows={data}
          columns={columns}
          next={nextCursor}
          empty={
            messages
              ? 'No message fits.'
              : 'While the sandbox is on, all mail lands here. Send a campaign or a test to see it.'
          }
        />
      </>
    )
    return { title: 'Sandbox', tools, body }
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
