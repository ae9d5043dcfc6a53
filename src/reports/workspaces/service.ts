import { z } from '@hono/zod-openapi'
import { countBelow, countBits } from '../../book/index/bits'
import { layoutOf } from '../../book/layout'
import type { Scope } from '../../book/scope'
import { allOf } from '../../crm/contacts/filter/condition'
import { membersOf } from '../../crm/contacts/filter/members'
import { Selection } from '../../crm/contacts/filter/selection'
import type { WorkspaceRow } from '../../directory/tables'
import { findWorkspaces } from '../../directory/workspaces/repository'
import { operatorScope } from '../../directory/workspaces/service'
import { dayAt, dayOf, UTC } from '../../platform/calendar'
import { Unfinished } from '../../platform/db/failures'
import { only } from '../../platform/db/sql'
import type { Storage } from '../../platform/db/storage'
import { TagbookError } from '../../platform/errors'
import { Cursors } from '../../platform/pages'
import { findFirstSequences } from '../contacts-repository'
import type { Cell, Sheet } from '../csv'
import { RATE_COLUMNS, rateCells, ratesOf } from '../mail/rates'
import { sumCampaigns } from '../mail/repository'
import type { PeriodQuery } from '../period'
import { periodOf } from '../period'
import type { PagedQuery } from '../schemas'
import type { ComparedWorkspace, WorkspaceFigures, WorkspacesReport } from './schemas'

/** The first to begin a new day. */
const EARLIEST_ZONE = 'Pacific/Kiritimati'

const cursors = new Cursors('compared-workspaces', z.int().min(0))

/** Oldest first. The caller has checked that whoever asks may read every workspace. */
export async function reportWorkspaces(storage: Storage, query: PagedQuery): Promise<WorkspacesReport> {
  // A bad period is the request's fault, and no problem of each workspace.
  periodOf(query, query.from && dayOf(query.from) > dayAt(Date.now(), UTC) ? EARLIEST_ZONE : UTC)
  const found = await findWorkspaces(storage.directory, cursors.read(query.cursor), query)
  const page = cursors.page(
    found,
    query.limit,
    ({ number }) => number,
    (row) => row,
  )
  const data: ComparedWorkspace[] = []
  for (const workspace of page.data)
    data.push({ id: workspace.id, name: workspace.name, ...(await read(storage, workspace, query)) })
  return { ...page, data }
}

/** A workspace that cannot be read does not hold up the others. */
async function read(
  storage: Storage,
  workspace: WorkspaceRow,
  query: PeriodQuery,
): Promise<Omit<ComparedWorkspace, 'id' | 'name'>> {
  if (workspace.status === 'deleting') return { figures: null, problem: 'It is being deleted.' }
  if (workspace.status === 'restoring') return { figures: null, problem: 'It is being restored.' }
  try {
    return { figures: await figuresOf(operatorScope(storage, workspace), query), problem: null }
  } catch (error) {
    if (!(error instanceof TagbookError) || error instanceof Unfinished) throw error
    return { figures: null, problem: error.message }
  }
}

async function figuresOf(scope: Scope, query: PeriodQuery): Promise<WorkspaceFigures> {
  const { index } = await Selection.of(scope, {}, 'read')
  const period = periodOf(query, (await layoutOf(scope)).timeZone)
  const sets = await membersOf(index, [allOf(), { kind: 'unsubscribed' }])
  const [contacts = 0, unsubscribed_contacts = 0] = sets.map(countBits)
  const firsts = await findFirstSequences(scope, [period.start, period.end])
  const [atStart = 0, atEnd = 0] = firsts.map((sequence) => countBelow(only(sets), sequence))
  const { campaigns, ...counts } = await sumCampaigns(scope, period)
  return {
    period: period.dates,
    contacts,
    new_contacts: atEnd - atStart,
    unsubscribed_contacts,
    campaigns,
    mail: ratesOf(counts),
  }
}

export function workspacesSheet({ data }: WorkspacesReport): Sheet {
  const figureColumns = [
    'from',
    'to',
    'contacts',
    'new_contacts',
    'unsubscribed_contacts',
    'campaigns',
    ...RATE_COLUMNS,
  ]
  const cellsOf = ({
    period,
    contacts,
    new_contacts,
    unsubscribed_contacts,
    campaigns,
    mail,
  }: WorkspaceFigures): Cell[] => [
    period.from,
    period.to,
    contacts,
    new_contacts,
    unsubscribed_contacts,
    campaigns,
    ...rateCells(mail),
  ]
  return {
    name: 'workspaces',
    columns: ['workspace_id', 'workspace', ...figureColumns, 'problem'],
    rows: data.map(({ id, name, figures, problem }) => [
      id,
      name,
      ...(figures ? cellsOf(figures) : figureColumns.map(() => null)),
      problem,
    ]),
  }
}
