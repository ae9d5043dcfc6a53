// One script: its code, the types of `ctx`, one of its runs, and the history.
import { z } from '@hono/zod-openapi'
import type { FC } from 'hono/jsx'
import types from '../../../../.cache/console/ctx.d.ts.txt'
import { layoutOf } from '../../../book/layout'
import { whyNoScripts } from '../../../scripts/availability'
import { EXAMPLES } from '../../../scripts/examples'
import { startRun } from '../../../scripts/runs/service'
import { NewScript, type Script } from '../../../scripts/schemas'
import { createScript, deleteScript, getScript, updateScript } from '../../../scripts/service'
import { assetUrl } from '../../assets'
import { action, command, type Page, useView } from '../../page'
import { Field, Form } from '../../ui/form'
import { Icon } from '../../ui/icon'
import { Panel, When } from '../../ui/parts'
import { Seen, SeenAt } from '../../ui/seen'
import { ScriptsOff } from './off'
import { runsOf } from './runs'

const NEW = 'new'

const Types: FC = () => {
  const tools = (
    <>
      <a href={`${useView().base}/manual/scripts`}>Manual</a>
      <a href={assetUrl('ctx.d.ts')} download="ctx.d.ts">
        Download the types
      </a>
    </>
  )
  return (
    <Panel title="What ctx can do" tools={tools}>
      <section class="script-text script-types" aria-label="The types of ctx" tabindex={0}>
        <pre>
          {types
            .replaceAll('export interface', 'interface')
            .split(/(\/\*\*.*\*\/|\/\/.*)/)
            .map((part, i) => (i % 2 === 1 ? <span class="quiet">{part}</span> : part))}
        </pre>
      </section>
    </Panel>
  )
}

type Draft = Partial<Script>

const Editor: FC<{ draft: Draft; zone: string; isOn: boolean }> = ({ draft, zone, isOn }) => {
  const dryRun = draft.id && isOn && (
    <button type="button" id="dry-run" data-script={draft.id} aria-keyshortcuts="Control+Enter Meta+Enter">
      <Icon name="eye" /> Dry run
    </button>
  )
  const hint = draft.id
    ? 'A dry run tries what is written here, saved or not, and changes nothing. Ctrl+Enter starts one.'
    : 'JavaScript, as the body of an async function that gets ctx. Save it, and then try it in a dry run.'
  return (
    <Form action="save" submit="Save script" beside={dryRun}>
      <Seen at={draft.updated_at} />
      <Field name="name" label="Name" value={draft.name} isRequired />
      <div id="code">
        <Field name="code" label="Code" type="textarea" rows={18} value={draft.code} hint={hint} isRequired />
      </div>
      <Field
        name="cron"
        as="nullable"
        label="Schedule"
        value={draft.cron}
        hint={`Minute, hour, day, month and weekday, in ${zone} time. “0 9 * * MON” is Mondays at nine. Leave it empty to run the script only by hand.`}
      />
      <Field
        name="is_enabled"
        type="checkbox"
        label="Run on this schedule"
        value={draft.is_enabled}
        hint={
          draft.next_run_at && (
            <>
              Next at <When at={draft.next_run_at} />
            </>
          )
        }
      />
    </Form>
  )
}

const Tools: FC<{ script: Script | undefined; isOn: boolean }> = ({ script, isOn }) => (
  <>
    <a class="button" href={`${useView().base}/scripts`}>
      <Icon name="back" /> All scripts
    </a>
    {script && (
      <Form
        action="delete"
        submit="Delete"
        look="danger"
        confirm={`Delete 1 script, “${script.name}”, with its history?`}
      />
    )}
    {script && isOn && (
      <Form
        action="run"
        submit="Run"
        look="plain"
        confirm={`Run “${script.name}” as it was last saved? What it changes or sends cannot be undone.`}
      >
        <Seen at={script.updated_at} />
      </Form>
    )}
  </>
)

export const scriptPage: Page = {
  path: '/scripts/:id',
  role: 'admin',
  actions: {
    save: action(
      'admin',
      NewScript.extend({ seen_at: SeenAt }),
      (scope, { seen_at, ...input }, id) =>
        id === NEW ? createScript(scope, input) : updateScript(scope, id, input, seen_at),
      ({ id }) => ({ notice: 'Script saved.', go: `/scripts/${id}` }),
    ),
    run: action(
      'admin',
      z.object({ seen_at: SeenAt }),
      async (scope, { seen_at }, id) => `/scripts/${id}?run=${(await startRun(scope, id, {}, seen_at)).id}`,
      (go) => ({ go }),
    ),
    delete: command('admin', deleteScript, 'Script deleted.', '/scripts'),
  },
  async render(view) {
    const { scope, id, url } = view
    const isOn = !whyNoScripts(scope.storage.env)
    if (id === NEW && !isOn) return { title: 'New script', body: <ScriptsOff /> }
    const [script, { timeZone }] = await Promise.all([id === NEW ? undefined : getScript(scope, id), layoutOf(scope)])
    const example = EXAMPLES.find(({ key }) => key === url.searchParams.get('example'))
    const runs = script && (await runsOf(view))
    const body = (
      <>
        {!isOn && <ScriptsOff />}
        <div class="script">
          <Panel title="Script">
            {/* A new script's schedule starts off, so that it can be tried first. */}
            <Editor draft={script ?? { ...example, is_enabled: false }} zone={timeZone} isOn={isOn} />
          </Panel>
          <div>
            {runs?.outcome}
            <Types />
          </div>
        </div>
        {runs?.history}
      </>
    )
    return {
      title: script?.name ?? 'New script',
      tools: <Tools script={script} isOn={isOn} />,
      body,
      script: 'scripts.js',
    }
  },
}
