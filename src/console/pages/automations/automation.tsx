import { z } from '@hono/zod-openapi'
import type { Child } from 'hono/jsx'
import { dryRun } from '../../../automations/dry-run/service'
import { enrol, unenrol } from '../../../automations/enrolments/service'
import type { AutomationDetails } from '../../../automations/schemas'
import {
  affectedByResuming,
  deleteAutomation,
  getAutomation,
  updateAutomation,
  warningsOf,
} from '../../../automations/service'
import { Target } from '../../../crm/contacts/bulk/schemas'
import { isFinal } from '../../../platform/errors'
import { Id } from '../../../platform/schemas'
import { affectedInWords } from '../../automation-words'
import { action, command, may, type Page, type View } from '../../page'
import { Drawer, Field, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { Panel } from '../../ui/parts'
import { Picker } from '../../ui/picker'
import { Seen, SeenAt } from '../../ui/seen'
import { count, forPeople } from '../../words'
import { clockActions, clockPanel } from './clock'
import { OnOrOff } from './list'
import { DryRunPanel, historyPanel, peoplePanel } from './people'
import { Steps } from './steps'
import { vocabularyFor } from './vocabulary'

const Switching = z.object({ is_enabled: z.boolean(), seen_at: SeenAt })

const Chosen = z.object({ ids: z.array(Id).default([]), segment_id: Id.optional(), again: z.boolean().default(false) })

const ENROLLING = 'Those who may enter are being enrolled.'

export const automationPage: Page = {
  path: '/automations/:id',
  actions: {
    ...clockActions,
    switch: action(
      'admin',
      Switching,
      (scope, { is_enabled, seen_at }, id, view) =>
        updateAutomation(scope, id, { is_enabled }, (other) => view.enter(other, 'member'), seen_at),
      ({ is_enabled }) => ({ notice: is_enabled ? 'It is on.' : 'It is off. Everyone keeps their place.' }),
    ),
    enrol: action(
      'member',
      Chosen.refine(
        ({ ids, segment_id }) => ids.length > 0 !== (segment_id !== undefined),
        'Choose some contacts, or a segment',
      ),
      (scope, { ids, segment_id, again }, id) =>
        enrol(scope, id, { ...(segment_id ? { filter: { segment_id } } : { ids }), again: again || undefined }),
      ENROLLING,
    ),
    apply: {
      role: 'member',
      async run({ scope }, _, id) {
        await enrol(scope, id, { matching: true })
        return { notice: ENROLLING, go: `/automations/${id}` }
      },
    },
    unenrol: action('member', Target, (scope, target, id) => unenrol(scope, id, target), 'Taken out.'),
    delete: command('admin', deleteAutomation, 'Automation deleted.', '/automations'),
  },
  async render(view) {
    const { scope, id, url, base } = view
    const automation = await getAutomation(scope, id)
    const [contactId, isDryRun] = [Id.safeParse(url.searchParams.get('contact')).data, url.searchParams.has('dry-run')]
    const cursor = url.searchParams.get('cursor') || undefined
    const [words, warnings, tried] = await Promise.all([
      vocabularyFor(view, [automation]),
      warningsOf(scope, id),
      isDryRun
        ? dryRun(scope, id, { cursor }).catch((error: unknown) =>
            isFinal(error) ? forPeople(error) : Promise.reject(error),
          )
        : undefined,
    ])
    const forecast = typeof tried === 'object' ? tried : undefined
    const sends = automation.steps.some(({ type }) => type === 'send')
    const body = (
      <>
        {automation.problem && (
          <p class="problem">
            {automation.is_enabled ? 'It is waiting.' : 'It has switched itself off.'} {automation.problem}
          </p>
        )}
        {typeof tried === 'string' && <p class="problem">{tried}</p>}
        {warnings.map((warning) => (
          <p class="banner">{warning}</p>
        ))}
        <div class="halves">
          <div>
            <Panel
              title="What it does"
              tools={[sends && <a href={`${base}/reports/sequences`}>Opens and clicks</a>, <OnOrOff {...automation} />]}
            >
              <Steps automation={automation} words={words} forecast={forecast} />
              {forecast && forecast.total > 0 && automation.is_enabled && (
                <div class="row">
                  <Form
                    action="apply"
                    submit={`Run it for these ${count(forecast.total)}`}
                    confirm={`Enrol ${count(forecast.total, 'contact')}? Its steps are really taken, and cannot be undone.`}
                  />
                </div>
              )}
            </Panel>
            {automation.is_enabled && (await clockPanel(view))}
          </div>
          <div>
            {forecast ? (
              <DryRunPanel forecast={forecast} />
            ) : (
              await (contactId ? historyPanel(view, automation, contactId, words) : peoplePanel(view, automation))
            )}
            <form class="panel row find-person">
              <Picker name="contact" label="What happened to" of="contacts" isPlain />
              <button type="submit">Show</button>
            </form>
          </div>
        </div>
      </>
    )
    return { title: automation.name, tools: await toolsFor(view, automation), body, script: 'automation.js' }
  },
}

async function toolsFor(view: View, { id, name, is_enabled, updated_at, people }: AutomationDetails): Promise<Child> {
  const path = `${view.base}/automations/${id}`
  const question = is_enabled
    ? `Switch it off? Nothing happens for the ${count(people.active, 'contact')} in it until it is on again, and no one enters meanwhile.`
    : may(view, 'switch') &&
      `Switch it on? It reacts to what happens from now on, and touches no one who matches already: a dry run offers to add those.  ${affectedInWords(await affectedByResuming(view.scope, id))}`
  return (
    <>
      <a class="button" href={`${path}?dry-run`}>
        <Icon name="eye" /> Dry run
      </a>
      {is_enabled && (
        <Drawer label="Enrol people" action="enrol">
          <Form action="enrol" submit="Enrol">
            <Picker name="ids" label="These contacts" of="contacts" isMany />
            <Picker name="segment_id" label="Or a segment" of="segments" />
            <Field name="again" label="Also those who have been in it before" type="checkbox" />
          </Form>
        </Drawer>
      )}
      {may(view, 'switch') && (
        <a class="button" href={`${path}/edit`}>
          <Icon name="edit" /> Edit
        </a>
      )}
      <Form
        action="switch"
        submit={is_enabled ? 'Switch off' : 'Switch on'}
        look={is_enabled ? 'plain' : 'primary'}
        confirm={question}
      >
        <Seen at={updated_at} />
        <input type="hidden" name="is_enabled:boolean" value={String(!is_enabled)} />
      </Form>
      <Form
        action="delete"
        submit="Delete"
        look="danger"
        confirm={`Delete 1 automation, “${name}”, with its history? It ends for ${count(people.active, 'contact')}. What it has done stays.`}
      />
    </>
  )
}
