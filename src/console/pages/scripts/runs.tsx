// The run that a script's URL names, and the history. browser/scripts.ts fetches both again while a run goes on.
import type { Child, FC } from 'hono/jsx'
import { findNames } from '../../../operations/names/repository'
import { TagbookError } from '../../../platform/errors'
import type { Change, Run, RunSummary } from '../../../scripts/runs/schemas'
import { getRun, listRuns } from '../../../scripts/runs/service'
import { pageIn, useView, type View } from '../../page'
import { Panel, Status, Table, When } from '../../ui/parts'
import { count } from '../../words'

const RUNS_PER_PAGE = 20

function tally({ status, dry_run, counts: { changes, mail, refused } }: RunSummary): string {
  const made = `${count(changes, 'change')}${mail > 0 ? `, with ${count(mail, 'message')}` : ''}`
  const sentence =
    status === 'running'
      ? `So far: ${made}.`
      : dry_run
        ? `It would make ${made}. Nothing was changed or sent.`
        : `It made ${made}.`
  return refused > 0 ? `${sentence} ${count(refused, 'call')} of ctx threw an error.` : sentence
}

const Changes: FC<{ changes: Change[]; names: Map<string, string> }> = ({ changes, names }) => {
  const { base } = useView()
  return (
    <section class="script-changes" aria-label="Changes" tabindex={0}>
      <ol>
        {changes.map(({ contact_id: id, summary }) => (
          <li>
            {id &&
              (names.has(id) ? (
                <>
                  <a href={`${base}/contacts/${id}`}>{names.get(id)}</a>:{' '}
                </>
              ) : (
                'A deleted contact: '
              ))}
            {summary}
          </li>
        ))}
      </ol>
    </section>
  )
}

const Outcome: FC<{ run: Run; names: Map<string, string> }> = ({ run, names }) => (
  <Panel
    title={run.dry_run ? 'Dry run' : 'Run'}
    tools={
      <>
        <When at={run.created_at} /> <Status of={run.status} />
      </>
    }
  >
    {run.error && <p class="problem">{run.error}</p>}
    <p data-tally>{tally(run)}</p>
    {run.is_erased && <p class="quiet">Its log and its list of changes were removed when a contact was erased.</p>}
    {run.changes.length > 0 && <Changes changes={run.changes} names={names} />}
    {run.log.length > 0 && (
      <>
        <h3>Log</h3>
        <section class="script-text" aria-label="Log" tabindex={0}>
          <pre>{run.log.join('\n')}</pre>
        </section>
      </>
    )}
  </Panel>
)

const History: FC<{ runs: RunSummary[]; next: string | null }> = ({ runs, next }) => {
  const columns = {
    Run: ({ id, dry_run }: RunSummary) => <a href={`?run=${id}`}>{dry_run ? 'Dry run' : 'Run'}</a>,
    Started: ({ created_at }: RunSummary) => <When at={created_at} />,
    By: ({ actor }: RunSummary) => (actor.type === 'service' ? 'The schedule' : (actor.name ?? 'The operator')),
    Status: ({ status }: RunSummary) => <Status of={status} />,
    '#Changes': ({ counts }: RunSummary) => count(counts.changes),
    '#Messages': ({ counts }: RunSummary) => count(counts.mail),
  }
  return (
    <Panel title="History">
      <Table label="Runs" rows={runs} columns={columns} next={next} empty="No runs yet. Begin with a dry run." />
    </Panel>
  )
}

/** A link can outlive its run. */
function unlessGone(error: unknown): undefined {
  if (!(error instanceof TagbookError && error.code === 'NOT_FOUND')) throw error
}

export async function runsOf(view: View): Promise<{ outcome: Child; history: Child }> {
  const [{ scope, id }, runId] = [view, view.url.searchParams.get('run')]
  const run = runId ? await getRun(scope, id, runId).catch(unlessGone) : undefined
  // After the run, so that the history never shows an earlier state of it.
  const { data, nextCursor } = await listRuns(scope, id, { ...pageIn(view, RUNS_PER_PAGE), total: false })
  const wanted = run?.changes.flatMap(({ contact_id }) => (contact_id ? { kind: 'contact', id: contact_id } : []))
  const names = await findNames(scope, wanted ?? [])
  return {
    outcome: (
      <div id="outcome" data-running={run?.status === 'running' ? '' : undefined}>
        {run ? <Outcome run={run} names={names} /> : runId && <p class="banner">That run is no longer kept.</p>}
      </div>
    ),
    history: (
      <div id="history">
        <History runs={data} next={nextCursor} />
      </div>
    ),
  }
}
