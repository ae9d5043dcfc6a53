// Uses the deployment as a customer would, through its API, in a workspace that is then deleted.
import { setTimeout as sleep } from 'node:timers/promises'
import { type Client, isTagbookError, unwrap } from '#client'
import { CommandError } from '../errors.ts'
import { type Finding, failureOf } from './report.ts'

type Api = Client['api']

// Always the same, so that the next run finds what an interrupted one has left.
const WORKSPACE = { name: 'Trial by tagbook doctor', slug: 'tagbook-doctor-trial' }
const EMAIL = 'zoe@doctor.invalid'
const POLL_MS = 500

export type TrialOptions = { hasJobs: boolean; waitSeconds: number }

export async function runTrial(connect: (workspaceId?: string) => Api, options: TrialOptions): Promise<Finding[]> {
  const findings: Finding[] = []
  const step = async (check: string, work: () => Promise<string>): Promise<boolean> => {
    const finding = await work().then(
      (message): Finding => ({ check, status: 'ok', message }),
      (error: unknown) => failureOf(check, error),
    )
    findings.push(finding)
    return finding.status === 'ok'
  }

  const operator = connect()
  let id = ''
  const hasWritten = await step('write', async () => {
    id = await createWorkspace(operator)
    return write(connect(id))
  })
  if (hasWritten) await step('search', () => search(connect(id)))
  if (hasWritten && options.hasJobs) await step('job', () => exportAsJob(connect(id), options.waitSeconds))
  else if (hasWritten) findings.push({ check: 'job', status: 'skipped', message: 'Jobs need R2 and Workflows.' })
  if (id) await step('clean-up', () => deleteWorkspace(operator, id))
  return findings
}

async function createWorkspace(operator: Api): Promise<string> {
  const create = async (): Promise<string> => (await unwrap(operator.workspaces.$post({ json: WORKSPACE }))).id
  return create().catch(async (error: unknown) => {
    const id = isTagbookError(error, 'CONFLICT') && error.details?.existing_id
    if (!id) throw error
    const { name } = await unwrap(operator.workspaces[':id'].$get({ param: { id } }))
    if (name !== WORKSPACE.name) {
      throw new CommandError(`Workspace ${id} has the slug ${WORKSPACE.slug}, which the doctor needs. Give it another.`)
    }
    await deleteWorkspace(operator, id)
    return create()
  })
}

async function deleteWorkspace(operator: Api, id: string): Promise<string> {
  await unwrap(operator.workspaces[':id'].$delete({ param: { id } })).catch((error: unknown) => {
    const { message } = failureOf('', error)
    throw new CommandError(`${message} The trial workspace ${id} is left. The next \`tagbook doctor\` deletes it.`)
  })
  return 'The trial workspace is deleted.'
}

async function write(api: Api): Promise<string> {
  await unwrap(api.contacts.$post({ json: { email: EMAIL, first_name: 'Zoë', last_name: '小明', tags: ['a', 'b'] } }))
  await unwrap(api.contacts.$post({ json: { email: 'bo@doctor.invalid', tags: ['a'] } }))
  return 'A new workspace took two contacts with tags.'
}

/** By the search index, and by the bitmaps, which answer for several tags. */
async function search(api: Api): Promise<string> {
  const tagIds = (await unwrap(api.tags.$get({ query: {} }))).data.map(({ id }) => id)
  for (const [by, query] of Object.entries({ name: { search: 'ZOE 小明' }, tags: { all_tag_ids: tagIds } })) {
    const { data, total } = await unwrap(api.contacts.$get({ query }))
    if (total === 1 && data.length === 1 && data[0]?.email === EMAIL) continue
    throw new CommandError(
      `A search by ${by} gave ${data.length} contacts and a total of ${total}, not the one that fits. No setting mends that: report it with this line.`,
    )
  }
  return 'One of them was found by name, and by its tags.'
}

async function exportAsJob(api: Api, waitSeconds: number): Promise<string> {
  const deadline = Date.now() + waitSeconds * 1000
  let job = await unwrap(api.exports.$post({ json: {} }))
  const param = { id: job.id }
  while (job.status === 'processing' && Date.now() < deadline) {
    await sleep(POLL_MS)
    job = await unwrap(api.exports[':id'].$get({ param }))
  }
  if (job.status === 'processing') {
    throw new CommandError(
      `An export did not end in ${waitSeconds} seconds. See that the Worker exports JobWorkflow, and look at the Workflow's instances in Cloudflare's dashboard. --wait gives it longer.`,
    )
  }
  if (job.status !== 'completed') throw new CommandError(`An export failed. ${job.failure}`)
  const file = await api.exports[':id'].download.$get({ param })
  if (!file.ok) await unwrap(file)
  if (!(await file.text()).includes(EMAIL)) throw new CommandError("An export's file lacks its contacts. Check FILES.")
  return 'A Workflow exported them to R2.'
}
