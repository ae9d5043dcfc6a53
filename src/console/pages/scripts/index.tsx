// The list of scripts, and the examples to start from.
import type { FC } from 'hono/jsx'
import { whyNoScripts } from '../../../scripts/availability'
import { EXAMPLES } from '../../../scripts/examples'
import { lastRuns } from '../../../scripts/runs/service'
import type { Script } from '../../../scripts/schemas'
import { listScripts } from '../../../scripts/service'
import { type Page, pageIn, useView } from '../../page'
import { Empty, Panel, Status, Table, When } from '../../ui/parts'
import { NewLink } from '../campaign/lists'
import { scriptPage } from './editor'
import { ScriptsOff } from './off'

const Schedule: FC<Script> = ({ cron, next_run_at }) => {
  if (next_run_at)
    return (
      <>
        Next at <When at={next_run_at} />
      </>
    )
  return <span class="quiet">{cron ? 'Schedule is off' : 'By hand'}</span>
}

const Examples: FC = () => {
  const { base } = useView()
  return (
    <Panel title="Start from an example">
      <ul class="script-examples">
        {EXAMPLES.map(({ key, name, about }) => (
          <li>
            <a href={`${base}/scripts/new?example=${key}`}>{name}</a>
            <p class="quiet">{about}</p>
          </li>
        ))}
      </ul>
    </Panel>
  )
}

const scriptsPage: Page = {
  path: '/scripts',
  role: 'admin',
  async render(view) {
    const { scope, base } = view
    const isOn = !whyNoScripts(scope.storage.env)
    const { data, nextCursor } = await listScripts(scope, { ...pageIn(view), total: false })
    const runs = await lastRuns(
      scope,
      data.map(({ id }) => id),
    )
    const columns = {
      Script: ({ id, name }: Script) => <a href={`${base}/scripts/${id}`}>{name}</a>,
      Schedule: (script: Script) => <Schedule {...script} />,
      'Last run': ({ id }: Script) => {
        const run = runs.get(id)
        if (!run) return <span class="quiet">No run yet</span>
        return (
          <a class="bare row" href={`${base}/scripts/${id}?run=${run.id}`}>
            <Status of={run.status} /> <When at={run.created_at} />
          </a>
        )
      },
    }
    const empty = (
      <Empty icon="code" title="No scripts yet" action={<NewLink to="/scripts/new" label="Write a script" />}>
        A script is a little JavaScript that reads and changes your contacts, by hand or on a schedule. A dry run shows
        what it would do before it acts.
      </Empty>
    )
    const body = (
      <>
        {!isOn && <ScriptsOff />}
        {(isOn || data.length > 0) && (
          <Table label="Scripts" rows={data} columns={columns} next={nextCursor} empty={empty} />
        )}
        {isOn && <Examples />}
      </>
    )
    return { title: 'Scripts', tools: isOn && <NewLink to="/scripts/new" label="New script" />, body }
  },
}

export const scriptPages = [scriptsPage, scriptPage]
