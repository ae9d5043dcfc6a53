import type { FC } from 'hono/jsx'
import { countActive } from '../../../automations/enrolments/repository'
import type { Automation } from '../../../automations/schemas'
import { listAutomations } from '../../../automations/service'
import { triggerInWords } from '../../automation-words'
import { type Page, pageIn } from '../../page'
import { Icon } from '../../ui/icon'
import { Empty, Panel, Table } from '../../ui/parts'
import { count } from '../../words'
import { clockActions, clockPanel } from './clock'
import { EXAMPLES } from './examples'
import { vocabularyFor } from './vocabulary'

export const OnOrOff: FC<Automation> = ({ is_enabled, problem }) => (
  <span class={`status ${is_enabled ? 'good' : problem ? 'bad' : ''}`}>
    {is_enabled ? 'on' : problem ? 'stopped' : 'off'}
  </span>
)

export const listPage: Page = {
  path: '/automations',
  actions: clockActions,
  async render(view) {
    const { scope, base, role } = view
    const { data, nextCursor } = await listAutomations(scope, pageIn(view))
    const [words, active] = await Promise.all([
      vocabularyFor(
        view,
        data.map(({ trigger }) => ({ trigger, steps: [] })),
      ),
      countActive(
        scope,
        data.map(({ id }) => id),
      ),
    ])
    const columns = {
      Automation: ({ id, name }: Automation) => <a href={`${base}/automations/${id}`}>{name}</a>,
      State: (automation: Automation) => <OnOrOff {...automation} />,
      When: ({ trigger }: Automation) => triggerInWords(trigger, words),
      '#Steps': ({ steps }: Automation) => steps.length,
      '#In it now': ({ id }: Automation) => count(active.get(id) ?? 0),
    }
    const empty = (
      <Empty icon="automation" title="No automations yet">
        An automation waits for something to happen to a contact, and then takes steps: it tags them, sets their stage,
        or sends mail over some weeks. {role === 'admin' ? 'Start from an example below.' : 'An admin can make one.'}
      </Empty>
    )
    const body = (
      <>
        <Table label="Automations" rows={data} columns={columns} next={nextCursor} empty={empty} />
        {data.length > 0 && (await clockPanel(view))}
        {role === 'admin' && (
          <Panel title="Start from an example">
            <ul class="starting-points">
              {Object.entries(EXAMPLES).map(([key, { title, about, icon }]) => (
                <li>
                  <Icon name={icon} />
                  <a href={`${base}/automations/new/edit?example=${key}`}>{title}</a>
                  <small>{about}</small>
                </li>
              ))}
            </ul>
          </Panel>
        )}
      </>
    )
    const tools = role === 'admin' && (
      <a class="button primary" href={`${base}/automations/new/edit`}>
        <Icon name="add" /> New automation
      </a>
    )
    return { title: 'Automations', tools, body, script: 'automation.js' }
  },
}
