import { Sequence, sequenceOf } from '../../book/key-range'
import type { Scope } from '../../book/scope'
import { settingsDocument } from '../../crm/settings/service'
import { only } from '../../platform/db/sql'
import { unlisted } from '../../platform/errors'
import { CHUNK_CONTACTS } from '../../platform/limits'
import { Cursors, cutPage, type Page } from '../../platform/pages'
import { isoTime } from '../../platform/schemas'
import { applyReport } from '../messages/reports'
import { countStored, findOneStored, findStored, type Listed } from './repository'
import type { BulkSimulation, SandboxEntry, SandboxMessage, SandboxQuery, SandboxStatus } from './schemas'
import type { SandboxRow } from './tables'

export { deleteStored as clearSandbox } from './repository'

const cursors = new Cursors('sandbox', Sequence)

export async function getSandboxStatus(scope: Scope): Promise<SandboxStatus> {
  const [{ mail }, counted] = await Promise.all([settingsDocument.read(scope), scope.db.all(countStored(scope))])
  return { is_on: mail.mode === 'sandbox', messages: only(counted).total }
}

export async function listSandbox(scope: Scope, query: SandboxQuery): Promise<Page<SandboxEntry>> {
  const found = await findStored(scope, query, cursors.read(query.cursor), query)
  return cursors.page(found, query.limit, (row) => sequenceOf(row.key), present)
}

export async function getSandboxMessage(scope: Scope, id: string): Promise<SandboxMessage> {
  const row = await findOneStored(scope, id)
  if (!row) throw unlisted(`The sandbox has no message ${id}.`, 'GET /api/sandbox/messages lists those it has.')
  return presentSandboxMessage(row)
}

export function presentSandboxMessage(row: SandboxRow): SandboxMessage {
  return { ...present(row), ...JSON.parse(row.content) }
}

export async function simulateOne(scope: Scope, id: string, event: BulkSimulation['event']): Promise<number> {
  await applyReport(scope, event, [{ id, email: (await getSandboxMessage(scope, id)).to }])
  return 1
}

export async function simulate(scope: Scope, { event, ...filter }: BulkSimulation): Promise<number> {
  for (let [simulated, before]: [number, number | undefined] = [0, undefined]; ; ) {
    const { rows, last } = cutPage<Listed>(
      (await findStored(scope, filter, before, { limit: CHUNK_CONTACTS, total: false })).rows,
      CHUNK_CONTACTS,
    )
    if (rows.length > 0) await applyReport(scope, event, rows)
    simulated += rows.length
    if (!last) return simulated
    before = sequenceOf(last.key)
  }
}

function present({ id, kind, campaign_id, email, subject, created_at }: Listed): SandboxEntry {
  return { id, kind, campaign_id, to: email, subject, created_at: isoTime(created_at) }
}
